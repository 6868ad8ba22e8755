#ifndef AN_MODEL_SETTINGS_H
#define AN_MODEL_SETTINGS_H

#include "native/base/parameters.h"

typedef enum { AN_LOG_ESTIMATES, AN_LOG_OBSERVATIONS } AnLogChoice;
typedef enum { AN_EXPOSURE_FOLLOW, AN_EXPOSURE_FIXED } AnExposureChoice;
typedef enum { AN_CARRIED_RESUME, AN_CARRIED_WAIT } AnCarriedChoice;
typedef enum { AN_PAWS_RELIABLE, AN_PAWS_RARE } AnPawChoice;
typedef enum { AN_FLOOR_BY_HEAD, AN_FLOOR_BY_CHEST } AnFloorChoice;
typedef enum { AN_CALIBRATE_FULL, AN_CALIBRATE_STANDING, AN_CALIBRATE_OFF } AnCalibrationChoice;

typedef struct {
#define AN_PARAMETER_FILE "robot/model/settings.def"
#include "native/base/parameter_fields.h"
} AnSettings;

typedef struct {
#define AN_PARAMETER_FILE "robot/model/walk.def"
#include "native/base/parameter_fields.h"
} AnWalkSettings;

AnParameterTable an_settings_table(void);

#endif
