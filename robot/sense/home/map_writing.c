/* Finishes a map, adds the floor and the places to it, and renews its checksum. */
#include "native/map/sections.h"
#include "native/mapping/map_writer.h"
#include "robot/sense/home/parts.h"

enum {
    SEAL_BYTES = 16384, /* summed in one batch, as the store copies them */
    PACKED_ROWS = 32    /* likewise */
};

void *an_home_section(AnHomeSense *home, uint32_t tag, uint32_t size) {
    uint32_t found_size;
    const uint8_t *found = an_map_section(home->map_bytes, tag, &found_size);
    home->sealed = 0;
    if (found) return found_size == size ? home->map_bytes + (found - home->map_bytes) : 0;
    if (home->map_size + size + sizeof(AnSectionHeader) > AN_TRANSFER_BYTES) return 0;
    home->map_size += size + (uint32_t)sizeof(AnSectionHeader);
    return an_map_append(home->map_bytes, tag, size);
}

static void end_walk(AnHomeSense *home, AnWorldModel *world) {
    an_home_mapper_step(home->mapper, AN_HOME_SLICE);
    AnHomeMapperStatus status = an_home_mapper_status(home->mapper);
    if (status.state == AN_HOME_FINISHING) return;
    if (status.state != AN_HOME_FINISHED || !an_home_open_map(home)) {
        an_home_forget(home, world);
        world->home.has_failed = true;
        return;
    }
    home->pose = status.pose;
    home->finishing = AN_FINISH_PAINTING;
    an_floor_mapping_repaint(&home->floor);
}

void an_home_finish_step(AnHomeSense *home, AnWorldModel *world) {
    AnHomeState *state = &world->home;
    if (home->finishing == AN_FINISH_ENDING_WALK) {
        end_walk(home, world);
    } else if (home->finishing == AN_FINISH_PAINTING) {
        an_floor_mapping_step(&home->floor, &home->home, 0, state);
        if (an_floor_mapping_is_painted(&home->floor)) home->finishing = AN_FINISH_PACKING;
    } else {
        AnFloorRecord *record = an_home_section(home, AN_TAG_FLOOR, sizeof *record);
        int32_t first = (home->finishing++ - AN_FINISH_PACKING) * PACKED_ROWS;
        for (int32_t row = first; record && row < first + PACKED_ROWS; row++)
            an_floor_pack_row(&home->floor.grid, record, row);
        if (first + PACKED_ROWS < AN_GRID_SIDE) return;
        an_home_settle_places(home, state);
        an_home_start_localizer(home, state);
        if (!state->is_astray) an_home_localizer_start_at(home->localizer, home->pose);
        state->is_astray = state->is_extending = false;
        an_log_event(home->log, AN_NOTE, "home_mapped", "the home is mapped, from %d keyframes",
                     home->home.keyframe_count);
    }
}

void an_home_seal_step(AnHomeSense *home) {
    uint32_t left = home->map_size - home->sealed, size = left < SEAL_BYTES ? left : SEAL_BYTES;
    an_map_seal_slice(home->map_bytes, home->sealed, size);
    home->sealed += size;
}
