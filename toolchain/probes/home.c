/* The home's mapper and localizer as a robot drives them; see host/budget/home.py. */
#include "native/home/home_localizer.h"
#include "native/home/home_mapper.h"
#include "native/map/map.h"
#include "toolchain/probes/picture.h"

AnCamera probe_camera;
AnView probe_view;
AnPose probe_step;
float probe_seconds;
AnHomeMapperStatus probe_mapping;
AnHomeLocalizerStatus probe_locating;
uint8_t probe_map[AN_HOME_MAP_BYTES] __attribute__((aligned(32)));

static uint8_t memory[AN_HOME_MAPPER_BYTES] __attribute__((aligned(32)));
static AnMap map;
static AnHomeMapper *mapper;
static AnHomeLocalizer *localizer;
static bool is_busy;

/* It extends the home in probe_map. */
int probe_start_mapping(void) {
    an_map_attach(&map, probe_map);
    return (mapper = an_home_mapper_init(memory, &probe_camera, &map.home)) != 0;
}

void probe_map_frame(int has_picture) {
    int32_t allowance = AN_HOME_SLICE;
    if (has_picture) {
        an_home_mapper_move(mapper, probe_step, probe_seconds);
        if (an_home_mapper_see(mapper, &picture, &probe_view) == AN_PICTURE_TAKEN)
            allowance -= AN_HOME_PICTURE_COST;
    }
    is_busy = an_home_mapper_step(mapper, allowance);
    probe_mapping = an_home_mapper_status(mapper);
}

void probe_finish_mapping(void) {
    an_home_mapper_finish(mapper, probe_map);
}

int probe_has_mapped(void) {
    return probe_mapping.state == AN_HOME_FINISHED;
}

void probe_start_locating(void) {
    an_map_attach(&map, probe_map);
    localizer = an_home_localizer_init(memory, &probe_camera, &map.home);
}

void probe_locate_frame(int has_picture) {
    int32_t allowance = AN_HOME_SLICE;
    if (has_picture) {
        an_home_localizer_move(localizer, probe_step, probe_seconds);
        if (an_home_localizer_see(localizer, &picture, &probe_view) == AN_PICTURE_TAKEN)
            allowance -= AN_HOME_PICTURE_COST;
    }
    is_busy = an_home_localizer_step(localizer, allowance);
    an_home_localizer_status(localizer, &probe_locating);
}

int probe_is_busy(void) {
    return is_busy;
}

int probe_is_confident(void) {
    return probe_locating.estimate.confident;
}

int probe_backlog(void) {
    return probe_mapping.backlog + probe_locating.backlog;
}
