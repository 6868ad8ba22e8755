#include "robot/services/remote_client.h"

#include "native/base/bytes.h"
#include "native/base/maths.h"
#include "robot/messages/batch.h"
#include "robot/services/log/pack.h"

/* No joint turns further, and no leg moves faster, than this many thousandths. */
enum { LARGEST_COMMAND = 3142 };
enum { PICTURE_HEADER_BYTES = 128 }; /* more than its fields take */

enum { FLOOR_ROWS = 24 }; /* packed in one batch: about 100,000 instructions */

AN_STATIC_ASSERT(floor_fits, sizeof(AnFloorRecord) <= AN_SNAPSHOT_BYTES);
AN_STATIC_ASSERT(same_names, (int)AN_REMOTE_NAME_BYTES == (int)AN_PLACE_NAME_BYTES);

static float from_thousandths(int32_t value) {
    return 0.001f * (float)an_clamp_int(value, -LARGEST_COMMAND, LARGEST_COMMAND);
}

void an_remote_client_teleop(AnRemoteClient *client, const AnRemoteShared *shared,
                             AnTeleop *teleop) {
    AnTeleopCommand command;
    an_count_batch(&teleop->silent_ms);
    if (!an_remote_take_teleop(shared, &client->teleop_version, &command)) return;
    teleop->silent_ms = 0;
    teleop->velocity = (AnPose){from_thousandths(command.x), from_thousandths(command.y),
                                from_thousandths(command.heading)};
    teleop->has_gaze = command.is_look != 0;
    teleop->pan = from_thousandths(command.pan);
    teleop->tilt = from_thousandths(command.tilt);
}

static void pack_field(AnPacker *packer, const char *key, int32_t value) {
    an_pack_text(packer, key);
    an_pack_int(packer, value);
}

static AnPacker begin_event(AnPackedEvent *event, uint32_t fields, uint32_t time_ms) {
    AnPacker packer = an_packer(event->bytes, sizeof event->bytes);
    an_pack_map(&packer, 1 + fields);
    an_pack_text(&packer, "time_ms");
    an_pack_uint(&packer, time_ms);
    return packer;
}

void an_remote_client_event(AnRemoteShared *shared, const AnEvent *event, uint32_t time_ms) {
    AnPackedEvent packed;
    AnPacker packer = begin_event(&packed, 3, time_ms);
    pack_field(&packer, "number", event->number);
    an_pack_text(&packer, "name");
    an_pack_text(&packer, event->name);
    an_pack_text(&packer, "words");
    an_pack_text(&packer, event->words);
    packed.size = packer.size;
    if (!packer.overflowed) an_remote_put_event(shared, &packed);
}

static void tell_behaviour(AnRemoteShared *shared, int32_t behaviour, int32_t outcome,
                           uint32_t time_ms) {
    AnPackedEvent packed;
    AnPacker packer = begin_event(&packed, 2, time_ms);
    pack_field(&packer, "behaviour", behaviour);
    pack_field(&packer, "outcome", outcome);
    packed.size = packer.size;
    an_remote_put_event(shared, &packed);
}

void an_remote_client_status(AnRemoteClient *client, AnRemoteShared *shared,
                             const AnStatus *status) {
    bool has_ended = status->ended != client->ended;
    if (has_ended) tell_behaviour(shared, status->previous, status->outcome, status->time_ms);
    if (status->behaviour != AN_DO_IDLE && (has_ended || status->behaviour != client->behaviour))
        tell_behaviour(shared, status->behaviour, AN_OUTCOME_RUNNING, status->time_ms);
    client->ended = status->ended;
    client->behaviour = status->behaviour;
}

static void deliver(AnRemoteShared *shared, uint32_t size) {
    shared->snapshot_size = size;
    an_remote_set_wanted(shared, AN_SNAPSHOT_NONE);
}

void an_remote_client_places(AnRemoteShared *shared, const AnWorldModel *world) {
    if (an_remote_wanted(shared) != AN_SNAPSHOT_PLACES) return;
    AnPacker packer = an_packer((uint8_t *)shared->snapshot, sizeof shared->snapshot);
    bool is_home = world->map.is_home;
    uint32_t count = 0;
    for (int32_t i = 0; i < AN_MOST_PLACES; i++) count += an_world_has_place(world, i);
    an_pack_array(&packer, count);
    for (int32_t i = 0; i < AN_MOST_PLACES; i++) {
        if (!an_world_has_place(world, i)) continue;
        AnPose pose = is_home ? world->home.place_poses[i] : world->map.metadata.places[i];
        an_pack_array(&packer, 5);
        an_pack_int(&packer, i + 1);
        an_pack_bytes(&packer, world->home.places.records[i].name,
                      is_home ? AN_PLACE_NAME_BYTES : 0);
        an_pack_float(&packer, pose.x);
        an_pack_float(&packer, pose.y);
        an_pack_float(&packer, pose.heading);
    }
    deliver(shared, packer.size);
}

void an_remote_client_floor(AnRemoteClient *client, AnRemoteShared *shared, AnKnownFloor floor) {
    AnFloorRecord *record = (AnFloorRecord *)shared->snapshot;
    int32_t done = client->floor_rows;
    client->floor_rows = 0;
    if (an_remote_wanted(shared) != AN_SNAPSHOT_FLOOR) return;
    if (!floor.grid) {
        if (floor.record) an_copy(record, floor.record, sizeof *record);
        deliver(shared, floor.record ? sizeof *record : 0);
        return;
    }
    if (!done) an_clear(record, sizeof *record);
    int32_t row = an_max_int(done, floor.grid->bottom), end = floor.grid->top + 1;
    for (int32_t left = FLOOR_ROWS; left > 0 && row < end; left--)
        an_floor_pack_row(floor.grid, record, row++);
    if (row < end)
        client->floor_rows = row;
    else
        deliver(shared, sizeof *record);
}

/* Copies every pixel of a band, or with `halving` 1 every second one of every second row. The last
   row holds no picture on an ERS-7, so the one above it stands in. Returns where it ended. */
static uint8_t *copy_band(uint8_t *to, const AnImage *image, int32_t band, int32_t halving) {
    const AnPlane *plane = &image->planes[band];
    int32_t shift_x = band ? image->chroma_shift_x : 0, shift_y = band ? image->chroma_shift_y : 0;
    int32_t width = image->width >> halving, step = plane->pixel_stride << halving >> shift_x;
    for (int32_t y = 0; y < image->height >> halving; y++, to += width) {
        int32_t row = an_min_int(y << halving, image->height - 2) >> shift_y;
        const uint8_t *from = plane->data + row * plane->row_stride;
        if (step == 1)
            an_copy(to, from, (uint32_t)width);
        else
            for (int32_t x = 0; x < width; x++) to[x] = from[x * step];
    }
    return to;
}

/* Returns the size of the snapshot, or 0 for a picture that does not fit. */
static uint32_t pack_picture(uint8_t *bytes, const AnFrame *frame, const AnStatus *status) {
    const AnImage *image = &frame->image;
    int32_t width = image->width, height = image->height;
    if (an_min_int(width, height) < 2 || an_max_int(width, height) > AN_SNAPSHOT_BYTES / height)
        return 0;
    uint32_t size = (uint32_t)(width * height + 2 * (width / 2) * (height / 2));
    if (size > AN_SNAPSHOT_BYTES - PICTURE_HEADER_BYTES) return 0;
    AnPacker packer = an_packer(bytes, PICTURE_HEADER_BYTES);
    an_pack_map(&packer, 5);
    an_pack_text(&packer, "time_ms");
    an_pack_uint(&packer, status->time_ms);
    pack_field(&packer, "width", width);
    pack_field(&packer, "height", height);
    pack_field(&packer, "encoding", image->encoding);
    an_pack_text(&packer, "data");
    an_pack_bytes_head(&packer, size);
    uint8_t *to = bytes + packer.size;
    for (int32_t band = 0; band < 3; band++) to = copy_band(to, image, band, band > 0);
    return packer.size + size;
}

void an_remote_client_picture(AnRemoteShared *shared, const AnFrame *frame,
                              const AnStatus *status) {
    if (an_remote_wanted(shared) != AN_SNAPSHOT_PICTURE) return;
    deliver(shared, pack_picture((uint8_t *)shared->snapshot, frame, status));
}
