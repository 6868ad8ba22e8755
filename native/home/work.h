/* What the home's mapper and localizer share: how they take pictures, and how their work is cut
   into slices. Work is counted in an ERS-7's instructions, and more for code that waits long for
   memory or for divisions. 14 ms hold about 2,100,000 besides the rest of a frame. */
#ifndef AN_HOME_WORK_H
#define AN_HOME_WORK_H

/* A step's usual allowance. A step ends with the part that uses its allowance up. */
#define AN_HOME_SLICE 1700000
/* A part of the work goes on until it has cost this much, and none costs more than the largest. */
#define AN_HOME_PART 120000
#define AN_HOME_LARGEST_PART 500000
/* What taking an ERS-7's picture costs. Take it off the allowance of that frame's step. */
#define AN_HOME_PICTURE_COST 1050000

typedef enum {
    AN_PICTURE_TAKEN,
    AN_PICTURE_SKIPPED, /* it shows much the same as the last one taken; this costs nothing */
    AN_PICTURE_DROPPED, /* too many wait: move more slowly, or allow the steps more */
    AN_PICTURE_REFUSED  /* the picture or its view is senseless */
} AnPictureFate;

#endif
