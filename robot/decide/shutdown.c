#include "robot/decide/shutdown.h"

/* Neither a hand that holds it nor a stick that hangs keeps it on for longer. */
enum { SETTLE_MS = 15000, FLUSH_MS = 20000 };

bool an_shutdown_step(AnShutdown *shutdown, AnSupervisor *supervisor, AnRobot *robot,
                      bool power_button) {
    AnBody *body = &robot->body;
    if (!shutdown->reason) {
        if (!power_button && !body->safety.battery_low.on) return false;
        shutdown->reason = power_button ? AN_OUTCOME_POWER_BUTTON : AN_OUTCOME_BATTERY_LOW;
        an_supervisor_end(supervisor, robot, (AnOutcome)shutdown->reason);
    }
    int32_t waited_ms = an_count_batch(&shutdown->waited_ms);
    body->wish.posture = AN_POSTURE_LIE;
    bool is_settled = (!body->motors_on || body->safety.lifted.on) && !robot->keeper.to_save;
    if (!robot->shared->closing && (is_settled || waited_ms > SETTLE_MS)) {
        an_log_end(&robot->log,
                   shutdown->reason == AN_OUTCOME_BATTERY_LOW ? "battery-low" : "power-button");
        robot->shared->closing = 1;
    }
    shutdown->is_safe |=
        robot->shared->closing && (an_shared_is_flushed(robot->shared) || waited_ms > FLUSH_MS);
    return true;
}
