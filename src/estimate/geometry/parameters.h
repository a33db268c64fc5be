/* The table of the instrument's parameters. A new fault is a new row. */
#ifndef OGMCT_ESTIMATE_GEOMETRY_PARAMETERS_H
#define OGMCT_ESTIMATE_GEOMETRY_PARAMETERS_H

#include "estimate/geometry/search.h"

/* How a small change of a parameter shows in the residual. */
typedef enum {
    OGMCT_JUMPS, /* it has only some values, or one for each view */
    OGMCT_WARPS_DETECTOR,
    OGMCT_MOVES_ORBIT,
    OGMCT_CHANGES_READINGS
} ogmct_effect;

enum { OGMCT_MOST_STARTS = 32 };

typedef struct {
    const char *key; /* NULL for one that is only allowed for */
    ogmct_effect effect;
    size_t offset; /* of its double in an ogmct_instrument */
    bool (*shows)(
        const ogmct_layout *layout); /* whether such a scan can show it; NULL if any can */
    /* The change that moves some ray by a raw column or, of the readings, does about as much. */
    double (*unit)(const ogmct_instrument *instrument);
    double least, most;
    /* Changes some of OGMCT_MOST_STARTS copies of an instrument to values too far away for small
     * steps to reach, and returns how many. May be NULL. */
    size_t (*starts)(ogmct_instrument *copies);
    double negligible;   /* a smaller change does the image no harm; 0 if its unit tells */
    bool hides_faults;   /* with less of it, fewer rays are measured twice */
    bool is_well_known;  /* the value that it starts from is seldom wrong, so it takes more to move
                                it */
    bool has_no_default; /* auto starts from a mere guess */
    bool is_subtle;      /* it can harm an image and yet leave less misfit than the noise does */
    /* With more opposite rays, the search for each view's shift finds it. With fewer, or with
     * something outside the field, too much else looks the same. */
    bool is_of_half_turn;
    bool needs_rows; /* a few rows around the orbit do not show it */
    bool shapes_lag; /* it counts only if there is a lag */
} ogmct_parameter_row;

ogmct_parameter_row ogmct_row_of(ogmct_parameter parameter);

static inline double *ogmct_field_of(ogmct_instrument *instrument, ogmct_parameter parameter)
{
    return (double *)((char *)instrument + ogmct_row_of(parameter).offset);
}

/* By so many of its units, or to its limit. */
void ogmct_move_parameter(ogmct_instrument *instrument, ogmct_parameter parameter, double columns);

/* In its units; for one that jumps, 0 or infinite. */
double ogmct_parameter_change(const ogmct_instrument *from, const ogmct_instrument *to,
                              ogmct_parameter parameter);

/* Gives it the value that it has in `from`. */
void ogmct_copy_parameter(ogmct_instrument *to, const ogmct_instrument *from,
                          ogmct_parameter parameter);

/* With those held that the scan cannot show. */
ogmct_search ogmct_findable(ogmct_search finds, const ogmct_layout *layout);

/* The first key that was set to auto; NULL if none was. */
const char *ogmct_asked_key(const ogmct_search *finds);

#endif
