/* What the user says of a scan. A size or a length of 0, and any NaN, is left open. Texts and
 * lists are borrowed. */
#ifndef OGMCT_SOURCE_OPTIONS_H
#define OGMCT_SOURCE_OPTIONS_H

#include "geometry/geometry.h"
#include "io/input.h"
#include "io/scanners/description.h"
#include "io/system/budget.h"

typedef enum { OGMCT_AUTO, OGMCT_NO, OGMCT_YES } ogmct_switch;

typedef enum {
    OGMCT_UNKNOWN_KIND,
    OGMCT_COUNTS,
    OGMCT_TRANSMISSION,
    OGMCT_ATTENUATION,
    OGMCT_SIGNAL
} ogmct_kind;

/* The word for it in data.kind. */
static inline const char *ogmct_kind_name(ogmct_kind kind)
{
    return (const char *const[]){"auto", "counts", "transmission", "attenuation", "signal"}[kind];
}

/* Whether the values grow in proportion to the thickness, and so need no logarithm. */
static inline bool ogmct_is_linear(ogmct_kind kind)
{
    return kind == OGMCT_ATTENUATION || kind == OGMCT_SIGNAL;
}

/* The sizes of a whole scan, before any selection. */
typedef struct {
    size_t views, rows, columns;
} ogmct_extent;

typedef struct {
    ogmct_input projections; /* none for a simulation */
    size_t parts; /* if over 1, the projections are the first of so many; see ogmct_name_of_part */
    ogmct_input flats, darks, image_key;
    bool drops_flats, drops_darks; /* even if the image key marks some */
    ogmct_raw_layout raw;          /* of rank 0 unless one is stated */
    const char *raw_shape;         /* as it was stated */
    bool has_sinogram_pages;
    bool is_transposed;             /* each page, before anything else */
    bool flips_rows, flips_columns; /* of the detector */
    ogmct_subrange rows;            /* that will mostly be read; only a hint */
} ogmct_frame_options;

typedef struct {
    ogmct_input list;
    bool is_in_radians, is_unit_given;
    double start, range;
    bool is_inclusive;
    double recorded_step, recorded_views; /* by the scanner, in degrees; else 0 or NaN */
    bool may_lose_views, may_count_preview;
    bool is_recorded_list,
        is_negated;   /* the list is the scanner's own; and runs against our angles */
    bool is_relative; /* it counts from `start` */
} ogmct_angle_options;

typedef struct {
    ogmct_beam beam;
    ogmct_extent whole;
    ogmct_subrange views, rows;
    ogmct_angle_options angles;
    double pitch, row_pitch, source_origin,
        source_detector;                    /* the last is NaN if it is to be found */
    double center, center_row;              /* if open, the middle */
    double tilt, slant;                     /* in the unit of the angles */
    bool is_slant_unsigned, is_feed_unsure; /* as the scanner's file has them */
    ogmct_gaps gaps;
    bool is_reversed;
    double feed, axis_tilt; /* likewise; the second is in the unit of the angles */
    ogmct_parts parts;
    ogmct_input vectors;   /* may be none */
    const char *overruled; /* the first key that was given though the vectors settle it, or NULL */
    bool is_beam_given;
    ogmct_input shifts;      /* may be none */
    bool takes_translations; /* that the file records, for shifts */
    double metres;           /* in the unit of the lengths; NaN if that is not known */
    size_t binning;
    ogmct_sides size, usual_size; /* the second is that of an image that the command was given */
    size_t slices, usual_slices;
    /* Sides that come from the other scans of a batch still grow, to hold all that this one sees.
     */
    bool is_size_inherited, are_slices_inherited, is_pixel_inherited;
    bool is_grid_shared; /* other scans are to take it */
    ogmct_vector middle; /* of the image; z may be open */
    double pixel;
    bool is_masked;
} ogmct_layout_options;

typedef struct {
    ogmct_kind kind;
    double open_level, saturation;
    bool drops_empty, applies_exposures, interpolates_flats;
    double most_searched; /* readings that a coarse copy is made from, by skipping rows */
} ogmct_reading_options;

/* In the order of data.weights's words. */
typedef enum {
    OGMCT_WEIGHTS_AUTO,
    OGMCT_WEIGHTS_NONE,
    OGMCT_WEIGHTS_TRANSMISSION,
    OGMCT_WEIGHTS_FILE
} ogmct_weighting;

typedef struct {
    double fraction; /* of the signal that comes late; 0 if none does */
    double views;    /* at least 1: each view takes one in so many parts of what is still to come */
    double
        start; /* 1 if the open beam came just before the scan, 0 if its first view did; or NaN */
} ogmct_lag;

typedef struct {
    ogmct_lag lag;
    ogmct_subrange air; /* with no text, no columns are named */
    ogmct_switch outliers, stripes;
    ogmct_switch starvation, bridges;
    ogmct_switch metal; /* an auto that is left is the calibration's to settle */
    ogmct_weighting weighting;
    ogmct_input weights;
    const double *hardening;
    size_t hardening_terms;
    bool fits_hardening;
    ogmct_switch levelling; /* whether to find each view's level of air */
    ogmct_input levels;     /* or a table of them */
} ogmct_correction_options;

/* Paganin's filter is on if δ/β is above 0. */
typedef struct {
    double delta_beta;
    double energy;    /* keV */
    double distance;  /* from the object to the detector */
    const char *unit; /* of all lengths */
    bool has_pitch;   /* a real one, and not the default */
} ogmct_phase_options;

typedef struct {
    ogmct_input file; /* may be none */
    double scale, offset, width, height, photons;
    size_t rays, seed;
} ogmct_phantom_options;

typedef struct {
    ogmct_description file; /* with no layout, unless the scanner wrote one */
    ogmct_frame_options frames;
    ogmct_layout_options layout;
    ogmct_reading_options reading;
    ogmct_correction_options corrections;
    ogmct_phase_options phase;
    ogmct_phantom_options phantom;
    ogmct_budget budget;
} ogmct_scan_options;

/* Values that people type or scanners print are rounded, by up to this part of a pixel or a unit.
 */
#define OGMCT_ROUNDING 0.01

#endif
