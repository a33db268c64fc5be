/* What the user has fixed, of all that could be found from the data. */
#ifndef OGMCT_ESTIMATE_OPTIONS_H
#define OGMCT_ESTIMATE_OPTIONS_H

#include "estimate/geometry/search.h"
#include "operators/fbp/ramp.h"
#include "penalty/penalty.h"
#include "source/options.h"

/* What is solved for, in the order of image.support's words. The rim is the inscribed circle. */
typedef enum {
    OGMCT_SUPPORT_AUTO,
    OGMCT_SUPPORT_MASK,
    OGMCT_SUPPORT_FIELD, /* of that, what is seen from all directions, in slices that have nothing
                            else */
    OGMCT_SUPPORT_HULL,  /* of the mask, what lies within every shadow */
    OGMCT_SUPPORT_DISC,  /* a disc that casts those shadows, or else the hull */
    OGMCT_SUPPORT_SLAB,  /* a mask from a file, and beyond the rim what lies between its faces */
    OGMCT_SUPPORT_RIG,   /* such a mask, and all beyond the rim */
    OGMCT_SUPPORT_ALL
} ogmct_support_kind;

static inline const char *ogmct_support_name(ogmct_support_kind support)
{
    return (const char *const[]){
        "auto", "mask", "field", "hull", "disc", "slab", "rig", "all"}[support];
}

static inline bool ogmct_goes_by_shadows(ogmct_support_kind support)
{
    return support == OGMCT_SUPPORT_HULL || support == OGMCT_SUPPORT_DISC;
}

static inline bool ogmct_goes_beyond_mask(ogmct_support_kind support)
{
    return support >= OGMCT_SUPPORT_SLAB;
}

typedef struct {
    ogmct_search finds;
    ogmct_input mask; /* may be none */
    ogmct_support_kind support;
    ogmct_region region; /* an end of 0 is the image's */
    double margin;       /* pixels; NaN to find it */
    ogmct_switch overhang;
    bool solves_whole;       /* at the image's pixel, however little of it is written */
    ogmct_window window;     /* of the FBP */
    ogmct_penalty penalty;   /* a β, δ or blend of NaN is to be chosen */
    const double *materials; /* as they were given: their values, or one number that counts them */
    size_t material_items;
    const char *potential_name;
    double sharpness;
    bool restores;   /* faint features, after fast */
    float low, high; /* the image's bounds */
    ogmct_switch is_fourier;
    const char *needs_direct; /* a method that cannot do with another projector, or NULL */
} ogmct_calibration_options;

#endif
