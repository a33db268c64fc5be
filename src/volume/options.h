/* How a volume may be cut up, and where an unfinished one is kept. */
#ifndef OGMCT_VOLUME_OPTIONS_H
#define OGMCT_VOLUME_OPTIONS_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    const char *directory; /* borrowed; NULL to stay in memory, in one piece */
    bool resumes;
    double checkpoint_seconds; /* may be infinite */
    size_t slab;               /* the most slices that one finishes; 0 to go by the memory */
    double overlap;            /* slices; NaN to go by the penalty */
} ogmct_volume_options;

#endif
