/* What is to be found of the instrument's geometry. */
#ifndef OGMCT_ESTIMATE_GEOMETRY_SEARCH_H
#define OGMCT_ESTIMATE_GEOMETRY_SEARCH_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    bool center, tilt, center_row, direction, shifts, axis_tilt;
    bool is_checked; /* already, so that nothing is to be found or checked */
} ogmct_search;

/* The first key that is to be found; NULL if none is. */
static inline const char *ogmct_searched_key(const ogmct_search *search)
{
    return search->center       ? "geometry.center"
           : search->tilt       ? "geometry.tilt"
           : search->center_row ? "geometry.center_row"
           : search->direction  ? "geometry.direction"
           : search->shifts     ? "geometry.shifts"
           : search->axis_tilt  ? "geometry.axis_tilt"
                                : NULL;
}

#endif
