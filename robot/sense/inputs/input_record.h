/* The estimator's inputs as a log stores them, and their one reader, which knows every released
   version. input_fields.def lists the fields, and docs/formats.md specifies the bytes. */
#ifndef AN_SENSE_INPUT_RECORD_H
#define AN_SENSE_INPUT_RECORD_H

#include "robot/sense/estimator.h"
#include "robot/services/log/log.h"

enum { AN_INPUT_RECORD_VERSION = 2 };

/* Logs an input and a checksum of the fix that followed it, if the log keeps inputs. */
void an_input_record_log(AnLog *log, const AnEstimatorInput *input, const AnFix *fix);

/* Any bytes are safe, here and in the next. Returns the record's version, or 0 if it is none. */
int32_t an_input_record_version(const uint8_t *record, uint32_t size);
/* Returns false unless the record gives an input that is safe to apply. A parameter that the record
   lacks gets today's default, and one that is gone today is passed over. */
bool an_input_record_read(AnEstimatorInput *input, const uint8_t *record, uint32_t size);

/* The CRC-32 that a log holds of a fix. */
uint32_t an_fix_checksum(const AnFix *fix);

#endif
