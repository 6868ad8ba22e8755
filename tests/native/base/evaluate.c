/* Applies the function named on the command line to what is on standard input. */
#include <stdio.h>
#include <string.h>

#include "native/base/checksum.h"
#include "native/base/maths.h"
#include "native/base/matrix.h"
#include "native/base/pose.h"
#include "native/base/random.h"

static float in[1 << 17];

static void put(const void *data, size_t size) {
    fwrite(data, 1, size, stdout);
}

int main(int count, char **arguments) {
    const char *name = arguments[count - 1];
    size_t size = fread(in, 1, sizeof in, stdin), floats = size / sizeof(float);
    if (!strcmp(name, "crc")) {
        uint32_t crc = an_crc32(an_crc32(0, in, size / 2), (char *)in + size / 2, size - size / 2);
        put(&crc, sizeof crc);
    } else if (!strcmp(name, "sqrt")) {
        for (size_t i = 0; i < floats; i++) in[i] = an_software_sqrt(in[i]);
        put(in, size);
    } else if (!strcmp(name, "invert")) {
        AnMatrix3 inverse;
        if (an_matrix3_invert((AnMatrix3 *)in, &inverse)) put(&inverse, sizeof inverse);
    } else if (!strcmp(name, "between")) {
        AnPose *poses = (AnPose *)in, step = an_pose_between(poses[0], poses[1]);
        AnPose end = an_pose_compose(poses[0], step);
        put(&step, sizeof step);
        put(&end, sizeof end);
    } else {
        AnRandom random;
        an_random_seed(&random, 1);
        for (size_t i = 0; i < floats; i++) {
            float x = an_sanitize(&in[i], 1e30f), y = an_sanitize(&in[floats - 1 - i], 1e30f);
            float out[] = {an_sin(x),  an_cos(x),      an_exp(x),      an_log(x),
                           an_wrap(x), an_atan2(y, x), an_hypot(x, y), an_random_normal(&random)};
            put(out, sizeof out);
        }
    }
    return 0;
}
