/* The frame step: readings and pixels in, through belief and behaviour, to joints and lights. */
#include "robot/runtime.h"

#include "native/base/bytes.h"
#include "robot/act/lights.h"

enum { FLUORESCENT = 3, BATTERY_WARNING_PERCENT = 10 };

uint32_t an_runtime_size(void) {
    return sizeof(AnRuntime);
}

void an_runtime_start(AnRuntime *runtime, AnShared *shared) {
    AnRobot *robot = &runtime->robot;
    an_clear(runtime, sizeof *runtime);
    robot->shared = shared;
    an_configuration_read(&robot->configuration, 0, 0);
    robot->notes = an_notes_read(0, 0);
    robot->perception.camera = an_ers7_camera();
    an_metering_set(&robot->perception.metering, robot->notes.exposure_level);
}

/* From the buttons or from afar. A hand on the head overrules both. */
static void take_requests(AnRuntime *runtime, const AnSensors *sensors) {
    AnRobot *robot = &runtime->robot;
    int32_t wanted = AN_NO_BEHAVIOUR;
    an_shared_take_press(robot->shared, &wanted);
    for (int32_t tick = 0; tick < AN_BATCH_TICKS; tick++) {
        AnGesture gesture = an_buttons_read(&runtime->buttons, sensors->samples[tick].buttons,
                                            robot->configuration.robot.button_threshold);
        if (gesture.taps != AN_NO_GESTURE) wanted = an_behaviour_of(gesture);
    }
    if (runtime->buttons.contacts[AN_HEAD_TOUCH].down) wanted = AN_DO_IDLE;
    an_supervisor_request(&runtime->supervisor, robot, wanted);
}

static void publish(AnRobot *robot) {
    AnTelemetry telemetry;
    telemetry.status = robot->status;
    an_copy(telemetry.belief, robot->perception.belief, sizeof telemetry.belief);
    an_shared_publish(robot->shared, &telemetry);
    an_log_status(&robot->log, &robot->status);
}

void an_runtime_sense(AnRuntime *runtime, const AnSensors *sensors) {
    AnRobot *robot = &runtime->robot;
    AnSupervisor *supervisor = &runtime->supervisor;
    const AnConfiguration *configuration = &robot->configuration;
    robot->status.time_ms += AN_BATCH_MS;
    robot->status.battery_percent = an_clamp_int(sensors->battery_percent, 0, 100);

    AnOutcome hazard = an_body_sense(&robot->body, sensors, &configuration->walk,
                                     configuration->robot.battery_low_percent);
    an_obstacles_sense(&robot->obstacles, &robot->body, &configuration->walk);
    if (an_keeper_step(robot)) an_supervisor_interrupt(supervisor, robot, AN_OUTCOME_STOPPED);
    an_perception_report(robot);
    if (!an_shutdown_step(&runtime->shutdown, supervisor, robot, sensors->power_button != 0)) {
        take_requests(runtime, sensors);
        an_supervisor_step(supervisor, robot, hazard);
    }
    publish(robot);
}

void an_runtime_see(AnRuntime *runtime, const AnFrame *frame) {
    AnRobot *robot = &runtime->robot;
    AnShot shot = {frame, an_history_view(&robot->body.history, frame->time_ms),
                   an_history_odometry(&robot->body.history, frame->time_ms)};
    an_log_frame(&robot->log, robot->status.time_ms, frame->number, frame->last_work_us);
    an_supervisor_see(&runtime->supervisor, robot, &shot);
}

void an_runtime_act(AnRuntime *runtime, AnActuators *actuators) {
    AnRobot *robot = &runtime->robot;
    const AnStatus *status = &robot->status;
    int32_t weak_percent = robot->configuration.robot.battery_low_percent + BATTERY_WARNING_PERCENT;
    AnLightCues cues = {an_gesture_of(status->behaviour), runtime->supervisor.trouble,
                        status->battery_percent <= weak_percent, robot->shared->linked != 0};
    AnExposure exposure = an_exposure_of_level(robot->perception.metering.level);
    AnCameraSettings camera = {exposure.shutter, exposure.gain, FLUORESCENT};

    an_body_act(&robot->body, &robot->configuration.walk, actuators);
    actuators->lights = an_lights_show(status, &runtime->buttons, cues);
    actuators->camera = camera;
    actuators->shut_down = runtime->shutdown.is_safe;
}

const AnStatus *an_runtime_status(const AnRuntime *runtime) {
    return &runtime->robot.status;
}
