#include "robot/services/store/body_record.h"

#include "native/base/maths.h"
#include "robot/services/log/pack.h"
#include "robot/services/log/unpack.h"

uint32_t an_body_record_write(const AnBodyCalibration *body, uint8_t *bytes, uint32_t capacity) {
    AnBodyMeasurements found = an_body_measurements(body);
    AnPacker packer = an_packer(bytes, capacity);
    an_pack_map(&packer, (uint32_t)found.count);
    for (int32_t i = 0; i < found.count; i++) {
        an_pack_text(&packer, found.rows[i].name);
        an_pack_float(&packer, found.values[i]);
    }
    return packer.overflowed ? 0 : packer.size;
}

bool an_body_record_read(AnBodyCalibration *body, const uint8_t *bytes, uint32_t size) {
    *body = an_body_nominal();
    AnUnpacker unpacker = an_unpacker(bytes, size);
    for (uint32_t pairs = an_unpack_map(&unpacker); pairs > 0 && !unpacker.broken; pairs--) {
        AnToken name = an_unpack(&unpacker), value = an_unpack(&unpacker);
        AnFloatBits number = {.bits = value.value};
        for (int32_t i = 0; i < AN_BODY_VALUES; i++) {
            AnParameterTable row = {&an_body_table().rows[i], 1};
            if (an_token_is(name, row.rows->name) && value.kind == AN_TOKEN_FLOAT &&
                an_parameters_check(row, &number) < 0)
                an_body_set(body, (float *)body + i, number.value);
        }
    }
    return !unpacker.broken && unpacker.left == 0;
}
