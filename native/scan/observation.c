#include "native/scan/observation.h"

#include <stddef.h>

#include "native/base/bytes.h"

#define FIXED_SIZE ((int32_t)offsetof(AnObservation, transitions))
#define LEAST_TEXTURE 5

int32_t an_observation_size(const AnObservation *observation) {
    return FIXED_SIZE + observation->transition_size;
}

bool an_observation_is_valid(const AnObservation *observation) {
    return observation->transition_size <= AN_TRANSITION_BYTES &&
           an_is_within(&observation->pan, AN_PI) &&
           an_is_within(&observation->x, AN_LONGEST_NECK) &&
           an_is_within(&observation->y, AN_LONGEST_NECK) &&
           observation->first_row <= AN_ROWS - AN_VIEW_ROWS;
}

bool an_observation_load(AnObservation *observation, const uint8_t *bytes, int32_t size) {
    an_clear(observation, sizeof *observation);
    if (size < FIXED_SIZE || size > (int32_t)sizeof *observation) return false;
    an_copy(observation, bytes, (size_t)size);
    bool valid = size == an_observation_size(observation) && an_observation_is_valid(observation);
    if (!valid) an_clear(observation, sizeof *observation);
    return valid;
}

bool an_observation_is_blank(const AnObservation *observation) {
    return observation->texture < LEAST_TEXTURE;
}
