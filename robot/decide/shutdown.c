#include "robot/decide/shutdown.h"

#include "robot/messages/batch.h"

/* Time limits, so that neither a hand that holds it nor a stick that hangs keeps it on. */
enum { SETTLE_MS = 15000, FLUSH_MS = 20000 };

bool an_shutdown_begins(AnShutdown *shutdown, const AnBodyState *body) {
    if (shutdown->reason || !(body->is_power_button_pressed || body->is_battery_low)) return false;
    shutdown->reason =
        body->is_power_button_pressed ? AN_OUTCOME_POWER_BUTTON : AN_OUTCOME_BATTERY_LOW;
    return true;
}

void an_shutdown_step(AnShutdown *shutdown, const AnWorldModel *world, AnRequest *request) {
    const AnBodyState *body = &world->body;
    int32_t waited_ms = an_count_batch(&shutdown->waited_ms);
    request->motion.posture = AN_POSTURE_LIE;
    if (shutdown->is_log_closed) {
        shutdown->is_safe |= world->store.is_flushed || waited_ms > FLUSH_MS;
        return;
    }
    bool is_settled = (!body->motors_on || body->is_lifted) && !world->store.is_saving;
    shutdown->is_log_closed = is_settled || waited_ms > SETTLE_MS;
    if (shutdown->is_log_closed)
        an_request_command(request, AN_COMMAND_CLOSE_LOG, shutdown->reason);
}
