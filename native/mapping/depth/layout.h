/* What the arrangement of the spots allows. */
#ifndef AN_DEPTH_LAYOUT_H
#define AN_DEPTH_LAYOUT_H

#include "native/mapping/depth/survey.h"

/* Gives the station the nearest spots that are far enough for parallax. */
void an_choose_neighbours(const AnSurvey *survey, int32_t spot);
/* Once the spots have their depths. */
AnParallax an_judge_parallax(const AnSurvey *survey);
/* From how far the pictures moved the spots, where the verdict is that they tell positions. With
   `is_anchored`, the first spot is right by definition. */
AnMapError an_judge_error(const AnSurvey *survey, bool is_anchored);

#endif
