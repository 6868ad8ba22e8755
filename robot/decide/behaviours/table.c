#include "robot/decide/behaviours/table.h"

enum {
    FRONT = AN_BACK_FRONT,
    MIDDLE = AN_BACK_MIDDLE,
    REAR = AN_BACK_REAR,
    FEET = AN_NEEDS_FEET,
    STAY = AN_NEEDS_TO_STAY,
    HEADING = FEET | AN_NEEDS_ROOM,
    POSITION = HEADING | AN_NEEDS_POSITION,
    HOME = POSITION | AN_NEEDS_HOME,
    PLACE = POSITION | AN_NEEDS_PLACE
};

/* The front button learns, the middle one walks, and the rear one has headings and the stick. */
const AnBehaviour an_behaviours[AN_BEHAVIOURS] = {
    [AN_DO_LEARN_ROOM] = {{FRONT, 1}, FEET | STAY, an_learn_room, an_learn_leave},
    [AN_DO_LEARN_SPOT] = {{FRONT, 2}, FEET | STAY, an_learn_spot, an_learn_leave},
    [AN_DO_CALIBRATE] = {{FRONT, 3}, FEET | STAY, an_calibrate, an_calibrate_leave},
    [AN_DO_SAVE_FRAMES] = {{FRONT, 4}, FEET, an_save_frames},
    [AN_DO_RESET] = {{FRONT, AN_HOLD}, 0, an_reset},
    [AN_DO_GO_HOME] =
        {{MIDDLE, 1}, POSITION, an_go_home, .resumes = true, .step_in_home = an_go_to_any_home},
    [AN_DO_GO_TO_PLACE] =
        {{MIDDLE, 2}, PLACE, an_go_to_place, .resumes = true, .step_in_home = an_go_to_set_place},
    [AN_DO_BEACONS] = {{MIDDLE, 3}, FEET, an_walk_among_beacons, .resumes = true},
    [AN_DO_TEACH_PLACE] = {{MIDDLE, AN_HOLD}, POSITION | STAY, an_teach_place},
    [AN_DO_LOCALIZE] = {{REAR, 1}, HEADING, an_localize, .step_in_home = an_localize_in_any_home},
    [AN_DO_HOLD_HEADING] = {{REAR, 2}, HEADING, an_hold_heading, .resumes = true},
    [AN_DO_SAVE] = {{REAR, 3}, AN_NEEDS_ROOM, an_save},
    [AN_DO_LOAD] = {{REAR, 4}, 0, an_load},
    [AN_DO_TEACH_HEADING] = {{REAR, AN_HOLD}, HEADING | STAY, an_teach_heading},
    [AN_DO_FOLLOW_ME] = {{FRONT, 5}, FEET, an_follow_me, an_map_start_leave},
    [AN_DO_EXPLORE] = {{FRONT, 6}, FEET, an_explore, an_map_start_leave},
    [AN_DO_CHOOSE_PLACE] = {{MIDDLE, 4}, HOME, an_choose_place, .take_taps = an_choose_place_taps},
    [AN_DO_PATROL] = {{MIDDLE, 5}, HOME, an_patrol},
    /* These have no gesture; the link asks for them. */
    [AN_DO_START_MAP] = {.needs = FEET, .step = an_start_map, .leave = an_map_start_leave},
    [AN_DO_END_MAP] = {.needs = AN_NEEDS_ROOM | AN_NEEDS_HOME, .step = an_end_map},
    [AN_DO_MARK_PLACE] = {.needs = HOME | AN_NEEDS_TO_STAY, .step = an_mark_place},
    [AN_DO_GO_TO] = {.needs = POSITION, .step = an_go_to, .resumes = true},
    [AN_DO_DRIVE] = {.needs = FEET, .step = an_drive},
    [AN_DO_EDIT_PLACE] = {.needs = AN_NEEDS_ROOM, .step = an_edit_place},
};

int32_t an_behaviour_of(AnGesture gesture) {
    for (int32_t id = 0; id < AN_BEHAVIOURS; id++) {
        AnGesture own = an_behaviours[id].gesture;
        if (own.button == gesture.button && own.taps == gesture.taps) return id;
    }
    return AN_NO_BEHAVIOUR;
}

AnGesture an_gesture_of(int32_t behaviour) {
    return an_behaviours[behaviour].gesture;
}
