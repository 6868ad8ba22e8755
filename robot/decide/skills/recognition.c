#include "robot/decide/skills/recognition.h"

#include "native/base/bytes.h"

enum { LOOKING, LOADING, GOING_BACK };

static AnOutcome try_next(AnRecognition *recognition, const AnWorldModel *world,
                          AnRequest *request) {
    int32_t room = (recognition->first_room - 1 + ++recognition->tried) % AN_ROOMS + 1;
    recognition->stage = room == recognition->first_room ? GOING_BACK : LOADING;
    if (room == world->store.room) return AN_OUTCOME_LOST; /* the stick has no other */
    an_request_command(request, AN_COMMAND_TRY_ROOM, room);
    return AN_OUTCOME_RUNNING;
}

AnOutcome an_recognition_step(AnRecognition *recognition, const AnWorldModel *world,
                              AnRequest *request) {
    if (!recognition->first_room) recognition->first_room = world->store.room;
    if (recognition->stage != LOOKING) {
        AnOutcome loaded = an_store_outcome(&world->store, AN_ITEM_ROOM);
        if (loaded == AN_OUTCOME_RUNNING) return loaded;
        bool is_usable = loaded == AN_OUTCOME_DONE && world->map.is_home;
        if (is_usable) an_clear(&recognition->finding, sizeof recognition->finding);
        if (recognition->stage == GOING_BACK)
            return is_usable ? AN_OUTCOME_LOST : AN_OUTCOME_STICK_FAILED;
        if (!is_usable) return try_next(recognition, world, request);
        recognition->stage = LOOKING;
    }
    AnOutcome outcome = an_finding_step(&recognition->finding, world, request, 0);
    if (outcome == AN_OUTCOME_DONE && recognition->tried)
        an_request_event(request, AN_NOTE, "recognized",
                         "it is in the home that is stored as room %d", world->store.room);
    return outcome == AN_OUTCOME_LOST ? try_next(recognition, world, request) : outcome;
}
