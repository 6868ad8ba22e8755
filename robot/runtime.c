/* The frame step. It runs the three stages, and carries the messages between them and the services:
   readings and frames -> sense -> world model -> decide -> request -> act -> joints and lights. */
#include "robot/runtime.h"

#include "native/base/bytes.h"
#include "robot/services/store/configuration.h"

uint32_t an_runtime_size(void) {
    return sizeof(AnRuntime);
}

void an_runtime_start(AnRuntime *runtime, AnShared *shared) {
    an_clear(runtime, sizeof *runtime);
    runtime->shared = shared;
    an_configuration_read(&runtime->world.configuration, 0, 0);
    runtime->room = runtime->world.configuration.robot.room;
    an_sense_start(&runtime->sense, &runtime->log, &runtime->world);
}

static void start_log(AnRuntime *runtime) {
    const AnSettings *settings = &runtime->world.configuration.robot;
    uint32_t limit = (uint32_t)settings->log_limit_kb << 10, space = runtime->shared->log_space;
    an_log_start(&runtime->log, &runtime->shared->log,
                 settings->log_level == AN_LOG_OBSERVATIONS ? AN_LOG_FULL : AN_LOG_DEFAULT,
                 limit < space ? limit : space);
}

/* Returns true if the settings name another room, which the worker then delivers. */
static bool take_settings(AnRuntime *runtime, const AnItemSlice *slice) {
    AnConfiguration *configuration = &runtime->world.configuration;
    int32_t room = configuration->robot.room;
    an_copy(configuration, slice->bytes, sizeof *configuration);
    if (!runtime->has_settings) start_log(runtime);
    runtime->has_settings = true;
    for (int32_t i = 0; i < AN_SECTIONS; i++) {
        AnSection section = an_configuration_section(configuration, i);
        an_log_settings(&runtime->log, section.name, section.table, section.values);
    }
    bool is_other_room = configuration->robot.room != room;
    if (is_other_room) runtime->room = configuration->robot.room;
    if (is_other_room) an_store_client_cancel_save(&runtime->store, AN_ITEM_ROOM);
    an_sense_configure(&runtime->sense, is_other_room, &runtime->world);
    return is_other_room;
}

static void exchange_with_store(AnRuntime *runtime) {
    AnWorldModel *world = &runtime->world;
    AnItemSources sources = an_sense_item_sources(&runtime->sense, world);
    AnItemSlice slice;
    if (world->home.has_failed) an_store_client_cancel_save(&runtime->store, AN_ITEM_ROOM);
    if (runtime->has_settings)
        an_store_client_log_damage(&runtime->store, runtime->shared, &runtime->log);
    /* A loaded map goes into the log too, and arrives faster than the stick can write it. */
    bool must_wait = runtime->store.received && an_log_is_behind(&runtime->log);
    bool is_replacing = must_wait;
    int32_t room = runtime->tried_room ? runtime->tried_room : runtime->room;
    if (!must_wait &&
        an_store_client_step(&runtime->store, runtime->shared, &sources, room, &slice)) {
        if (slice.item == AN_ITEM_ROOM) runtime->room = slice.room;
        is_replacing = slice.item == AN_ITEM_SETTINGS
                           ? take_settings(runtime, &slice)
                           : an_sense_load(&runtime->sense, &slice, world);
        an_store_client_acknowledge(&runtime->store, runtime->shared, &slice);
    }
    world->store = an_store_client_state(&runtime->store, runtime->shared);
    world->store.is_replacing = is_replacing && !runtime->tried_room;
    world->store.room = runtime->room;
    if (!world->store.is_busy) runtime->tried_room = 0;
}

static void carry_out(AnRuntime *runtime, const AnCommand *command) {
    if (command->kind == AN_COMMAND_SAVE) {
        an_store_client_save(&runtime->store, (AnItem)command->number);
    } else if (command->kind == AN_COMMAND_LOAD) {
        an_store_client_load(&runtime->store, (AnItem)command->number);
    } else if (command->kind == AN_COMMAND_TRY_ROOM) {
        runtime->tried_room = command->number;
        an_store_client_load(&runtime->store, AN_ITEM_ROOM);
    } else if (command->kind == AN_COMMAND_CLOSE_LOG) {
        bool is_empty = command->number == AN_OUTCOME_BATTERY_LOW;
        an_log_end(&runtime->log, is_empty ? "battery-low" : "power-button");
        runtime->shared->closing = 1;
    } else {
        an_sense_command(&runtime->sense, command, &runtime->world);
    }
}

static AnStatus status_now(const AnRuntime *runtime) {
    const AnWorldModel *world = &runtime->world;
    return (AnStatus){.time_ms = runtime->status.time_ms + AN_BATCH_MS,
                      .behaviour = runtime->activity.behaviour,
                      .ended = runtime->activity.ended,
                      .previous = runtime->activity.previous,
                      .outcome = runtime->activity.outcome,
                      .progress_percent = runtime->request.progress_percent,
                      .battery_percent = world->body.battery_percent,
                      .spots = world->map.spots,
                      .confident = world->estimate.confident,
                      .pose = world->estimate.pose,
                      .heading_spread = world->estimate.heading_spread,
                      .position_spread = world->estimate.position_spread,
                      .odometry = world->body.odometry,
                      .goal = runtime->request.goal};
}

/* Tells the log and the link what has happened in this batch. */
static void publish(AnRuntime *runtime) {
    const AnRequest *request = &runtime->request;
    for (int32_t i = 0; i < request->event_count; i++) {
        const AnEvent *event = &request->events[i];
        an_log_event(&runtime->log, event->severity, event->name, event->words, event->number);
        an_remote_client_event(&runtime->shared->remote, event, runtime->status.time_ms);
    }
    AnTelemetry telemetry;
    telemetry.status = runtime->status = status_now(runtime);
    an_copy(telemetry.belief, runtime->world.belief, sizeof telemetry.belief);
    telemetry.is_home = runtime->world.map.is_home;
    telemetry.is_mapping = runtime->world.map.is_mapping;
    an_shared_publish(runtime->shared, &telemetry);
    an_remote_client_status(&runtime->remote, &runtime->shared->remote, &runtime->status);
    an_remote_client_places(&runtime->shared->remote, &runtime->world);
    an_remote_client_floor(&runtime->remote, &runtime->shared->remote,
                           an_sense_floor(&runtime->sense, &runtime->world));
    an_log_status(&runtime->log, &runtime->status);
}

void an_runtime_sense(AnRuntime *runtime, const AnSensors *sensors) {
    AnRequest *request = &runtime->request;
    int32_t remote = AN_NO_BEHAVIOUR;
    an_shared_take_press(runtime->shared, &remote, &runtime->world.remote);
    an_remote_client_teleop(&runtime->remote, &runtime->shared->remote, &runtime->world.teleop);
    exchange_with_store(runtime);

    an_sense_readings(&runtime->sense, sensors, &request->motion, &runtime->world);
    /* Taps that mean nothing leave the walk to a peer's goal as it is. */
    AnGesture gesture = runtime->world.buttons.gesture;
    if (gesture.taps != AN_NO_GESTURE && an_behaviour_of(gesture) != AN_NO_BEHAVIOUR)
        runtime->world.remote = (AnRemote){.place = AN_NO_PLACE};
    runtime->activity = an_decide(&runtime->decide, &runtime->world, remote, request);

    publish(runtime);
    for (int32_t i = 0; i < request->command_count; i++) carry_out(runtime, &request->commands[i]);
    request->command_count = request->event_count = 0;
}

void an_runtime_see(AnRuntime *runtime, const AnFrame *frame) {
    an_log_frame(&runtime->log, runtime->status.time_ms, frame->number, frame->last_work_us);
    an_remote_client_picture(&runtime->shared->remote, frame, &runtime->status);
    an_sense_frame(&runtime->sense, frame, &runtime->request.motion, &runtime->world);
}

void an_runtime_act(AnRuntime *runtime, AnActuators *actuators) {
    AnWorldModel *world = &runtime->world;
    AnMotionReport report;
    an_act(&runtime->act, world, &runtime->request.motion, actuators, &report);
    an_sense_motion(&runtime->sense, &report, world);
    actuators->lights =
        an_lights_show(world, &runtime->activity, &runtime->status, runtime->shared->linked != 0);
    actuators->shut_down = runtime->activity.may_cut_power;
}

const AnStatus *an_runtime_status(const AnRuntime *runtime) {
    return &runtime->status;
}
