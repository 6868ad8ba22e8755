/* The records of a home while it is mapped. Points are collected for one keyframe at a time; when
   there are too many, every keyframe keeps its best. */
#ifndef AN_HOME_DRAFT_H
#define AN_HOME_DRAFT_H

#include "native/home/tracking/mean_view.h"

#define AN_WORTH_CLASSES 64

typedef struct {
    AnHome home; /* of the arrays below */
    AnHomeKeyframe keyframes[AN_HOME_MOST_KEYFRAMES];
    AnHomeLink links[AN_HOME_MOST_LINKS];
    AnHomePoint points[AN_HOME_MOST_POINTS];

    const AnHomePoint *old_points;
    int32_t copied; /* of those */
    int32_t open;   /* the keyframe that points are collected for */
    int32_t collected;
    AnHomePoint collection[AN_HOME_MOST_KEYFRAME_POINTS];
    uint8_t worths[AN_HOME_MOST_KEYFRAME_POINTS];
    int32_t stage, cursor, kept, fewest, most;
} AnHomeDraft;

/* Begins with the records of `old`, if that is not null. Steps must follow, to copy its points. */
void an_draft_init(AnHomeDraft *draft, const AnHome *old);
/* The caller makes sure that there is room. */
void an_draft_add_keyframe(AnHomeDraft *draft, AnPose pose, int32_t walk);
/* Does nothing if there is no room. */
void an_draft_add_link(AnHomeDraft *draft, int32_t from, int32_t to, AnHomeLinkKind kind);
/* Collects a point whose view is in the open keyframe's axes. */
void an_draft_collect(AnHomeDraft *draft, const AnMeanView *mean);
/* Files the open keyframe's points and opens the next. Steps must follow. */
void an_draft_close_keyframe(AnHomeDraft *draft);
/* Does a part. Returns about how many instructions that took, or 0 if all is done. */
int32_t an_draft_step(AnHomeDraft *draft);

#endif
