#include "robot/sense/sense.h"

/* After a glance at the floor, the head may be this many radians too low for this long. */
#define GLANCE_TILT 0.2f
enum { GLANCE_RECOVERY_MS = 600 };

static void reset_metadata(AnSense *sense, AnWorldModel *world) {
    world->map.metadata = an_room_metadata_read(0, 0);
    an_vision_set_exposure(&sense->vision, world->map.metadata.exposure_level, &world->vision);
}

void an_sense_start(AnSense *sense, AnLog *log, AnWorldModel *world) {
    sense->localization.log = log;
    sense->camera = sense->localization.camera = an_ers7_camera();
    sense->calibration = world->calibration = an_body_nominal();
    an_home_start(&sense->home, log, &sense->localization.camera,
                  sense->localization.estimator.map_bytes);
    sense->vision.home = &sense->home;
    reset_metadata(sense, world);
}

static void report_home(AnSense *sense, AnWorldModel *world) {
    if (world->home.mode != AN_NO_HOME) an_home_report(&sense->home, world);
    an_home_read_ranges(&sense->home, &sense->proprioception.history, world);
    world->map.is_home = world->home.mode != AN_NO_HOME;
    world->map.is_mapping = world->home.mode == AN_HOME_BEING_MAPPED;
}

static AnSensors corrected(const AnSensors *raw, const AnBodyCalibration *calibration) {
    AnSensors sensors = *raw;
    for (AnSample *sample = sensors.samples; sample < sensors.samples + AN_BATCH_TICKS; sample++)
        sample->chest = an_round((float)sample->chest / calibration->chest_scale);
    return sensors;
}

void an_sense_readings(AnSense *sense, const AnSensors *raw, const AnMotionRequest *asked,
                       AnWorldModel *world) {
    const AnConfiguration *configuration = &world->configuration;
    AnBodyState *body = &world->body;
    AnSensors sensors = corrected(raw, &world->calibration);
    an_history_calibrate(&sense->proprioception.history, &world->calibration);
    an_proprioception_read(&sense->proprioception, &sensors, asked, configuration, body);
    an_obstacles_sense(&sense->obstacle_detector, body, &sense->proprioception.history,
                       an_floor_range(&configuration->walk), &world->obstacles);
    an_floor_sense(&sense->floor, &sensors.samples[0], &sense->proprioception.history, world);
    if (body->glance != AN_GLANCE_NONE) sense->since_glance_ms = 0;
    an_count_batch(&sense->since_glance_ms);
    world->buttons =
        an_buttons_read_batch(&sense->buttons, &sensors, configuration->robot.button_threshold);

    /* Off its feet, it may be taken anywhere. */
    bool is_on_feet = an_is_on_feet(body);
    if (sense->was_on_feet && !is_on_feet) {
        an_localization_tell(&sense->localization, AN_INPUT_FORGET_POSE);
        an_home_carried(&sense->home, world);
    }
    sense->was_on_feet = is_on_feet;
    world->vision.is_calibrated_here &= is_on_feet && !body->is_walking;
    an_count_batch(&world->vision.unseen_ms);
    AnPose last_pose = world->estimate.pose;
    an_localization_report(&sense->localization, world);
    report_home(sense, world);
    an_vision_report(&sense->vision, world);
    /* One unchanging view cannot choose among rival poses, and lying down forgets them all. Either
       would make the pose of a resting robot jump. Its spreads still say that it is unsure. */
    bool is_resting = !body->is_walking && asked->scan_reach == 0.0f;
    if (is_resting && world->map.state == AN_ROOM_KNOWN && !world->estimate.confident)
        world->estimate.pose = last_pose;
}

void an_sense_frame(AnSense *sense, const AnFrame *frame, const AnMotionRequest *asked,
                    AnWorldModel *world) {
    const AnMotionHistory *history = &sense->proprioception.history;
    world->vision.unseen_ms = 0;
    if (!an_is_on_feet(&world->body)) return;
    uint32_t time_ms = frame->time_ms - (uint32_t)an_round(world->calibration.stamp_ms);
    AnPosedFrame posed = {&frame->image, time_ms, an_history_view(history, time_ms),
                          an_history_odometry(history, time_ms)};
    /* A frame of the floor would only mislead. Finishing the map uses none, so that goes on. */
    bool shows_floor =
        sense->since_glance_ms < GLANCE_RECOVERY_MS && posed.view.tilt < asked->tilt - GLANCE_TILT;
    if (shows_floor && sense->vision.job != AN_VISION_FINISH_MAP) return;
    an_vision_see(&sense->vision, &posed, asked->scan_reach > 0.0f, &sense->localization, world);
}

void an_sense_motion(AnSense *sense, const AnMotionReport *report, AnWorldModel *world) {
    an_proprioception_command(&sense->proprioception, report, &world->body);
}

static void begin_room(AnSense *sense, int32_t spots, AnWorldModel *world) {
    /* A home lies in the first of the two maps, and must outlast a failure too. */
    sense->had_home = world->home.mode == AN_HOME_IN_USE || world->home.is_extending;
    if (sense->had_home) sense->localization.estimator.uses_second_map = true;
    an_home_forget(&sense->home, world);
    sense->previous_metadata = world->map.metadata;
    world->map.metadata = an_room_metadata_read(0, 0);
    world->map.metadata.exposure_level = sense->previous_metadata.exposure_level;
    an_localization_begin_room(&sense->localization, spots,
                               world->vision.colour_source != AN_COLOURS_NONE);
}

/* Does nothing if another room has been loaded meanwhile. */
static void abandon_room(AnSense *sense, int32_t exposure_level, AnWorldModel *world) {
    const AnEstimator *estimator = &sense->localization.estimator;
    if (!estimator->is_new_room) return;
    if (estimator->has_previous_room || sense->had_home) {
        world->map.metadata = sense->previous_metadata;
        world->map.metadata.exposure_level = exposure_level;
        an_vision_set_exposure(&sense->vision, exposure_level, &world->vision);
    }
    an_localization_tell(&sense->localization, AN_INPUT_ABANDON_ROOM);
    if (sense->had_home) an_home_use_map(&sense->home, world);
}

void an_sense_command(AnSense *sense, const AnCommand *command, AnWorldModel *world) {
    AnLocalization *localization = &sense->localization;
    AnRoomMetadata *metadata = &world->map.metadata;
    an_home_command(&sense->home, command, world);
    switch (command->kind) {
    case AN_COMMAND_BEGIN_MAP:
        an_localization_tell(localization, AN_INPUT_FORGET_ROOM);
        metadata->taught = 0;
        break;
    case AN_COMMAND_START_VISION:
        /* This undoes a measurement that was broken off. */
        if (sense->vision.job == AN_VISION_MEASURE_BODY) an_sense_calibrate(sense, world);
        an_vision_start_job(&sense->vision, (AnVisionJob)command->number, localization, world);
        break;
    case AN_COMMAND_FORGET_POSE:
        an_localization_tell(localization, AN_INPUT_FORGET_POSE);
        break;
    case AN_COMMAND_RESET:
        an_localization_tell(localization, AN_INPUT_FORGET_ROOM);
        an_home_forget(&sense->home, world);
        world->vision.colour_source = AN_COLOURS_NONE;
        reset_metadata(sense, world);
        break;
    case AN_COMMAND_BEGIN_ROOM:
        begin_room(sense, command->number, world);
        break;
    case AN_COMMAND_BEGIN_SPOT:
        an_localization_tell(localization, AN_INPUT_BEGIN_SPOT);
        break;
    case AN_COMMAND_END_SPOT:
        an_localization_tell(localization, AN_INPUT_END_SPOT);
        break;
    case AN_COMMAND_ABANDON_ROOM:
        abandon_room(sense, command->number, world);
        break;
    case AN_COMMAND_SET_EXPOSURE:
        an_vision_set_exposure(&sense->vision, command->number, &world->vision);
        break;
    case AN_COMMAND_KEEP_EXPOSURE:
        metadata->exposure_level = world->vision.exposure_level;
        break;
    case AN_COMMAND_KEEP_COLOURS:
        world->vision.colour_source = AN_COLOURS_CHOSEN;
        world->vision.is_calibrated_here = true;
        break;
    case AN_COMMAND_TEACH_PLACE:
        if (world->home.mode != AN_NO_HOME) break;
        metadata->places[command->number] = command->pose;
        metadata->taught |= 1u << command->number;
        break;
    case AN_COMMAND_EDIT_PLACE: /* a single room's places have no names, and can only be removed */
        if (!world->map.is_home && !world->remote.name[0])
            metadata->taught &= ~(1u << world->remote.place);
        break;
    case AN_COMMAND_TEACH_HEADING:
        metadata->heading = command->pose.heading;
        break;
    case AN_COMMAND_MARK_BUMP:
        an_obstacles_bump(&world->obstacles, world->body.odometry);
        break;
    case AN_COMMAND_FORGET_OBSTACLES:
        an_obstacles_forget(&world->obstacles);
        break;
    case AN_COMMAND_BEGIN_PICTURES:
        sense->vision.picture_series++;
        break;
    case AN_COMMAND_FIT_BODY:
        if (an_vision_fit_body(&sense->vision, (AnBodyFitStep)command->number, localization, world))
            sense->calibration = world->calibration;
        break;
    default: /* the services' commands */
        break;
    }
}

AnKnownFloor an_sense_floor(const AnSense *sense, const AnWorldModel *world) {
    const AnHomeSense *home = &sense->home;
    AnKnownFloor floor = {0, 0};
    if (world->home.mode == AN_HOME_IN_USE) floor.record = an_floor_record(home->map_bytes);
    if (world->map.is_mapping && an_floor_mapping_is_painted(&home->floor))
        floor.grid = &home->floor.grid;
    return floor;
}
