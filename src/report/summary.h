/* What a run found, as summary.json and as a table. NaN stands for a figure that does not apply. */
#ifndef OGMCT_REPORT_SUMMARY_H
#define OGMCT_REPORT_SUMMARY_H

#include "base/error.h"
#include "report/corrections.h"

#include <math.h>
#include <stdio.h>

typedef struct {
    const char *method, *stop;
    size_t iterations;
    double passes, seconds, cost, error, beta;
    double scale, offset; /* of a uint16 image; else 0 */
} ogmct_figures;

/* Whether some image explains the data. */
typedef enum {
    OGMCT_UNCHECKED,
    OGMCT_FITS,
    OGMCT_FITS_BUT_FOR_HARDENING,
    OGMCT_DOES_NOT_FIT
} ogmct_judgement;

/* What the data support, whatever the method. */
typedef struct {
    double noise;      /* the deviation of a pixel of the FBP */
    double resolution; /* a length: half of the finest period */
    /* The height that a Gaussian spot needs to be seen, and its full width at half of that. */
    double least_contrast, spot_width;
} ogmct_quality;

#define OGMCT_UNKNOWN_QUALITY ((ogmct_quality){NAN, NAN, NAN, NAN})

typedef struct {
    const char *version, *kernel, *device;
    int threads;
    size_t ranks, slabs;
    double lipschitz, lipschitz_data, beta, delta, center;
    double center_row;
    double source_detector, lag;
    double tilt, slant, axis_tilt, angle_range;           /* degrees */
    double shift_columns, shift_rows, shift_degrees, air; /* root mean squares over the views */
    double rings; /* likewise, over the pixels of a sample of the rows */
    double hardening, margin;
    bool corrections[OGMCT_CORRECTION_COUNT]; /* those that acted */

    double fit, misfit_before, misfit, misfit_expected;
    ogmct_judgement outcome;
    ogmct_quality quality;
    double setup_passes, setup_seconds;
    char *const *warnings; /* printable text */
    size_t warning_count;
    const ogmct_figures *results;
    size_t result_count;
} ogmct_summary;

/* An ogmct_writer for an ogmct_summary. */
bool ogmct_summary_json(FILE *stream, const void *summary, ogmct_error *error);

void ogmct_summary_table(FILE *stream, const ogmct_figures *results, size_t count);

#endif
