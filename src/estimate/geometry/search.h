/* The parameters of the instrument, and which of them are to be found. */
#ifndef OGMCT_ESTIMATE_GEOMETRY_SEARCH_H
#define OGMCT_ESTIMATE_GEOMETRY_SEARCH_H

#include "estimate/geometry/instrument.h"

enum { OGMCT_FITTED_GAPS = 6 };

/* parameters.c has a row for each. Their far starts are tried in this order. */
typedef enum {
    OGMCT_FIT_CENTER,
    OGMCT_FIT_TILT,
    OGMCT_FIT_SLANT,
    OGMCT_FIT_CURVE,
    OGMCT_FIT_DIRECTION,
    OGMCT_FIT_CENTER_ROW,
    OGMCT_FIT_RANGE,
    OGMCT_FIT_CONE,
    OGMCT_FIT_FEED,
    OGMCT_FIT_AXIS_TILT,
    OGMCT_FIT_GAP,
    OGMCT_FIT_DRIFT = OGMCT_FIT_GAP + OGMCT_FITTED_GAPS,
    OGMCT_FIT_SHIFTS = OGMCT_FIT_DRIFT + OGMCT_DRIFTS,
    OGMCT_FIT_LAG,
    OGMCT_FIT_LAG_VIEWS,
    OGMCT_FIT_LAG_START,
    OGMCT_FIT_HARDENING,
    OGMCT_FIT_SCATTER,
    OGMCT_PARAMETER_COUNT
} ogmct_parameter;

typedef enum {
    OGMCT_GIVEN,  /* by the user or the file: it stays, and a warning tells of a value that fits */
    OGMCT_UNSAID, /* the default stays unless the data speak against it */
    OGMCT_ASKED,  /* by the word auto: likewise, but it is an error if it cannot be sought */
    OGMCT_IGNORED /* it is not looked at */
} ogmct_standing;

static inline bool ogmct_is_sought(ogmct_standing standing)
{
    return standing == OGMCT_UNSAID || standing == OGMCT_ASKED;
}

typedef struct {
    ogmct_standing of[OGMCT_PARAMETER_COUNT];
    bool is_checked; /* already, so that nothing is to be found or checked */
} ogmct_search;

/* With every parameter held, the misfit is only measured. */
static inline ogmct_search ogmct_ignore_all(void)
{
    ogmct_search search = {0};
    for (size_t i = 0; i < OGMCT_PARAMETER_COUNT; i++)
        search.of[i] = OGMCT_IGNORED;
    return search;
}

#endif
