#include "robot/services/notes.h"

#include "native/base/bytes.h"
#include "native/base/maths.h"
#include "native/camera/exposure.h"

AnNotes an_notes_read(const uint8_t *bytes, uint32_t size) {
    AnNotes notes = {.version = AN_NOTES_VERSION, .exposure_level = AN_EXPOSURE_LEVELS / 2};
    if (size < sizeof notes.version || an_read_u32(bytes) != AN_NOTES_VERSION) return notes;
    an_copy(&notes, bytes, size < sizeof notes ? size : sizeof notes);
    notes.exposure_level = an_clamp_int(notes.exposure_level, 0, AN_EXPOSURE_LEVELS - 1);
    notes.heading = an_sanitize(&notes.heading, AN_PI);
    for (int32_t i = 0; i < AN_PLACES; i++) notes.places[i] = an_pose_sanitize(&notes.places[i]);
    return notes;
}
