#include "robot/decide/behaviours/storage.h"

/* Returns true the first time only. */
static bool must_ask(AnStoreWait *wait) {
    bool had_asked = wait->has_asked;
    wait->has_asked = true;
    return !had_asked;
}

AnOutcome an_reset(void *state, const AnWorldModel *world, AnRequest *request) {
    (void)world;
    if (!must_ask(state)) return AN_OUTCOME_DONE;
    an_request_command(request, AN_COMMAND_RESET, 0);
    return AN_OUTCOME_RUNNING;
}

AnOutcome an_save(void *state, const AnWorldModel *world, AnRequest *request) {
    if (!must_ask(state)) return an_store_outcome(&world->store, AN_ITEM_ROOM);
    an_request_command(request, AN_COMMAND_SAVE, AN_ITEM_ROOM);
    return AN_OUTCOME_RUNNING;
}

AnOutcome an_edit_place(void *state, const AnWorldModel *world, AnRequest *request) {
    if (!must_ask(state)) return an_store_outcome(&world->store, AN_ITEM_ROOM);
    if (!an_world_has_place(world, world->remote.place)) return AN_OUTCOME_UNLEARNED;
    an_request_command(request, AN_COMMAND_EDIT_PLACE, 0);
    an_request_command(request, AN_COMMAND_SAVE, AN_ITEM_ROOM);
    return AN_OUTCOME_RUNNING;
}

AnOutcome an_load(void *state, const AnWorldModel *world, AnRequest *request) {
    if (must_ask(state)) {
        an_request_command(request, AN_COMMAND_LOAD, AN_ITEM_COLOURS);
        an_request_command(request, AN_COMMAND_LOAD, AN_ITEM_ROOM);
        return AN_OUTCOME_RUNNING;
    }
    AnOutcome outcome = an_store_outcome(&world->store, AN_ITEM_ROOM);
    bool is_absent =
        outcome == AN_OUTCOME_STICK_FAILED && !(world->store.damaged >> AN_ITEM_ROOM & 1);
    bool is_unfit = outcome == AN_OUTCOME_DONE && world->map.state != AN_ROOM_KNOWN;
    return is_absent || is_unfit ? AN_OUTCOME_UNLEARNED : outcome;
}
