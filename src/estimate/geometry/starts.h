/* Values of the instrument that lie too far from the stated ones for small steps to reach, and that
 * leave less misfit. */
#ifndef OGMCT_ESTIMATE_GEOMETRY_STARTS_H
#define OGMCT_ESTIMATE_GEOMETRY_STARTS_H

#include "estimate/geometry/parameters.h"
#include "estimate/geometry/segment.h"

enum { OGMCT_MOST_RIVALS = 3 };

typedef struct {
    ogmct_instrument instrument;
    double ratio; /* its misfit over the stated one's, before any fit */
    double rank; /* the same, allowing for how much more misfit a longer range shows of any fault */
} ogmct_start;

/* The best first. */
typedef struct {
    ogmct_start of[OGMCT_MOST_RIVALS];
    size_t count;
} ogmct_rivals;

bool ogmct_find_rivals(const ogmct_segment *segment, const ogmct_search *finds,
                       const ogmct_instrument *stated, ogmct_rivals *rivals);

#endif
