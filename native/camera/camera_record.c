#include "native/camera/camera_record.h"

#include "native/base/bytes.h"
#include "native/camera/camera_check.h"

#define FIELD(name) offsetof(AnCamera, name)

/* The record's words, in order. A new field of AnCamera goes at the end of this list, and into the
   table in docs/formats.md. */
static const uint8_t FIELDS[] = {
    FIELD(fov),
    FIELD(readout_s),
    FIELD(vignette[0][0]),
    FIELD(vignette[0][1]),
    FIELD(vignette[1][0]),
    FIELD(vignette[1][1]),
    FIELD(vignette[2][0]),
    FIELD(vignette[2][1]),
    FIELD(lens.model),
    FIELD(lens.stretch),
    FIELD(lens.centre[0]),
    FIELD(lens.centre[1]),
    FIELD(lens.radial[0]),
    FIELD(lens.radial[1]),
    FIELD(lens.radial[2]),
    FIELD(lens.radial[3]),
    FIELD(lens.radial[4]),
    FIELD(lens.radial[5]),
    FIELD(lens.tangential[0]),
    FIELD(lens.tangential[1]),
    FIELD(mount_tilt),
    FIELD(mount_roll),
    FIELD(fov_spread),
};

AN_STATIC_ASSERT(every_field_is_stored, 4 * sizeof FIELDS == sizeof(AnCamera));
AN_STATIC_ASSERT(the_record_fits, 4 * sizeof FIELDS <= AN_CAMERA_RECORD_BYTES);

uint32_t an_camera_write(const AnCamera *camera, uint8_t record[AN_CAMERA_RECORD_BYTES]) {
    uint32_t size = 4 * sizeof FIELDS;
    for (uint32_t i = 0; i < sizeof FIELDS; i++)
        an_copy(record + 4 * i, (const uint8_t *)camera + FIELDS[i], 4);
    while (size > AN_CAMERA_RECORD_LEAST_BYTES && !an_read_u32(record + size - 4)) size -= 4;
    return size;
}

bool an_camera_read(AnCamera *camera, const uint8_t *record, uint32_t size) {
    if (size < AN_CAMERA_RECORD_LEAST_BYTES || size > 4 * sizeof FIELDS || size % 4) return false;
    AnCamera found;
    an_clear(&found, sizeof found);
    for (uint32_t i = 0; i < size / 4; i++)
        an_copy((uint8_t *)&found + FIELDS[i], record + 4 * i, 4);
    if (!an_camera_is_valid(&found)) return false;
    an_copy(camera, &found, sizeof found);
    return true;
}
