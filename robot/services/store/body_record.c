#include "robot/services/store/body_record.h"

#include "robot/services/log/named_values.h"

/* Outside every range, so no value that is read can equal it. */
#define ABSENT 1e9f

uint32_t an_body_record_write(const AnBodyCalibration *body, uint8_t *bytes, uint32_t capacity) {
    AnBodyMeasurements found = an_body_measurements(body);
    AnPacker packer = an_packer(bytes, capacity);
    an_pack_parameters(&packer, (AnParameterTable){found.rows, found.count}, found.values);
    return packer.overflowed ? 0 : packer.size;
}

bool an_body_record_read(AnBodyCalibration *body, const uint8_t *bytes, uint32_t size) {
    float values[AN_BODY_VALUES];
    for (int32_t i = 0; i < AN_BODY_VALUES; i++) values[i] = ABSENT;
    AnUnpacker unpacker = an_unpacker(bytes, size);
    an_unpack_parameters(&unpacker, an_body_table(), values);
    *body = an_body_nominal();
    for (int32_t i = 0; i < AN_BODY_VALUES; i++)
        if (values[i] != ABSENT) an_body_set(body, (float *)body + i, values[i]);
    return !unpacker.broken && unpacker.left == 0;
}
