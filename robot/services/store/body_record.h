/* The body's calibration on the stick: a msgpack map from the names in robot/model/body.def to
   floats. It holds only what was measured, and a reader passes over names that it does not know. */
#ifndef AN_STORE_BODY_RECORD_H
#define AN_STORE_BODY_RECORD_H

#include "robot/model/body.h"

/* Returns the record's size, or 0 if it does not fit. */
uint32_t an_body_record_write(const AnBodyCalibration *body, uint8_t *bytes, uint32_t capacity);
/* Always leaves a usable calibration, in which an unfit value counts as not measured. Returns
   false if the bytes are no such map. */
bool an_body_record_read(AnBodyCalibration *body, const uint8_t *bytes, uint32_t size);

#endif
