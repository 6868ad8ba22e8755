#include "robot/messages/request.h"

void an_request_command_at(AnRequest *request, AnCommandKind kind, int32_t number, AnPose pose) {
    if (request->command_count < AN_MOST_COMMANDS)
        request->commands[request->command_count++] = (AnCommand){kind, number, pose};
}

void an_request_command(AnRequest *request, AnCommandKind kind, int32_t number) {
    an_request_command_at(request, kind, number, (AnPose){0.0f, 0.0f, 0.0f});
}

void an_request_event(AnRequest *request, AnSeverity severity, const char *name, const char *words,
                      int32_t number) {
    if (request->event_count < AN_MOST_EVENTS)
        request->events[request->event_count++] = (AnEvent){severity, name, words, number};
}
