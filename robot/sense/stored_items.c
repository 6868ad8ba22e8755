/* The camera, the body, the colours and the room, as they come from the store and go to it. */
#include "native/base/bytes.h"
#include "native/camera/camera_record.h"
#include "native/colour/colour_file.h"
#include "robot/sense/sense.h"

static void forget_map(AnSense *sense, AnWorldModel *world) {
    an_localization_tell(&sense->localization, AN_INPUT_FORGET_ROOM);
    an_home_forget(&sense->home, world);
}

void an_sense_calibrate(AnSense *sense, AnWorldModel *world) {
    bool is_off = world->configuration.robot.self_calibration == AN_CALIBRATE_OFF;
    world->calibration = is_off ? an_body_nominal() : sense->calibration;
    float fov_before = sense->localization.camera.fov;
    sense->localization.camera = sense->camera;
    an_body_lens(&world->calibration, &sense->localization.camera);
    an_localization_configure(&sense->localization, &world->configuration.compass);
    /* A home's localizer keeps the lens that it began with. */
    if (world->home.mode == AN_HOME_IN_USE && sense->localization.camera.fov != fov_before)
        an_home_use_map(&sense->home, world);
}

/* A measurement that is under way goes on with its own values, until the next job starts. */
static void recalibrate(AnSense *sense, AnWorldModel *world) {
    if (sense->vision.job != AN_VISION_MEASURE_BODY) an_sense_calibrate(sense, world);
}

void an_sense_configure(AnSense *sense, bool is_other_room, AnWorldModel *world) {
    recalibrate(sense, world);
    if (is_other_room) forget_map(sense, world);
}

static bool is_last(const AnItemSlice *slice) {
    return slice->offset + slice->size == slice->total_size;
}

static void use_room(AnSense *sense, const AnItemSlice *slice, AnWorldModel *world) {
    AnLocalization *localization = &sense->localization;
    world->map.metadata = an_room_metadata_read(slice->metadata, slice->metadata_size);
    world->vision.is_calibrated_here = false;
    an_vision_set_exposure(&sense->vision, world->map.metadata.exposure_level, &world->vision);
    bool is_home = an_home_use_map(&sense->home, world);
    if (!is_home) an_localization_tell(localization, AN_INPUT_USE_MAP);
    if (is_home || localization->estimator.fix.room == AN_ROOM_KNOWN)
        an_log_event(localization->log, AN_NOTE, "room_loaded", "room %d is loaded", slice->room);
    else
        an_log_event(localization->log, AN_FAULT, "room_unfit",
                     "room %d was not learned for the sensor that the settings name", slice->room);
}

static void load_room(AnSense *sense, const AnItemSlice *slice, AnWorldModel *world) {
    AnLocalization *localization = &sense->localization;
    if (!slice->offset) forget_map(sense, world);
    an_copy(localization->estimator.map_bytes + slice->offset, slice->bytes, slice->size);
    an_log_map(localization->log, slice->offset, slice->bytes, slice->size);
    if (is_last(slice)) use_room(sense, slice, world);
}

static void load_colours(AnEstimator *estimator, const AnItemSlice *slice, AnVisionState *vision) {
    an_copy(estimator->colour_file + slice->offset, slice->bytes, slice->size);
    vision->colour_source = is_last(slice) ? AN_COLOURS_CHOSEN : AN_COLOURS_NONE;
    if (is_last(slice)) an_colour_file_open(&estimator->colours, estimator->colour_file);
}

bool an_sense_load(AnSense *sense, const AnItemSlice *slice, AnWorldModel *world) {
    AnLocalization *localization = &sense->localization;
    if (slice->item == AN_ITEM_ROOM) {
        load_room(sense, slice, world);
        return true;
    }
    if (slice->item == AN_ITEM_COLOURS && slice->total_size <= AN_COLOUR_FILE_BYTES) {
        load_colours(&localization->estimator, slice, &world->vision);
        return true;
    }
    if (slice->item == AN_ITEM_CAMERA) {
        an_camera_read(&sense->camera, slice->bytes, slice->size);
        recalibrate(sense, world);
    }
    if (slice->item == AN_ITEM_BODY) {
        an_copy(&sense->calibration, slice->bytes, sizeof sense->calibration);
        recalibrate(sense, world);
        an_log_body(localization->log, &world->calibration);
    }
    return false;
}

AnItemSources an_sense_item_sources(const AnSense *sense, const AnWorldModel *world) {
    const AnEstimator *estimator = &sense->localization.estimator;
    AnItemSources sources = {{
        [AN_ITEM_COLOURS] = {.bytes = estimator->colour_file,
                             .size = (uint32_t)AN_COLOUR_FILE_SIZE(estimator->colours.bits)},
        [AN_ITEM_ROOM] = {.bytes = estimator->uses_second_map ? estimator->second_map_bytes
                                                              : estimator->map_bytes,
                          .size = estimator->localizer.map.size,
                          .metadata = &world->map.metadata},
        [AN_ITEM_BODY] = {.bytes = &sense->calibration, .size = sizeof sense->calibration},
    }};
    if (world->home.mode != AN_NO_HOME) {
        AnItemSource *room = &sources.of[AN_ITEM_ROOM];
        room->bytes = sense->home.map_bytes;
        room->size = sense->home.map_size;
        room->is_unfinished = world->home.mode != AN_HOME_IN_USE || sense->home.sealed < room->size;
    }
    return sources;
}
