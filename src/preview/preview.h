/* The pictures of a preview, from a calibration to the page. */
#ifndef OGMCT_PREVIEW_PREVIEW_H
#define OGMCT_PREVIEW_PREVIEW_H

#include "output/cuts.h"
#include "output/options.h"
#include "preview/preview_slice.h"
#include "preview/slice_selection.h"
#include "report/page.h"

enum { OGMCT_MOST_SWEPT = 100 };

/* Pictures, each with its label. */
typedef struct {
    ogmct_picture pictures[OGMCT_MOST_SWEPT];
    ogmct_phrase labels[OGMCT_MOST_SWEPT];
    ogmct_exhibit exhibits[OGMCT_MOST_SWEPT];
    size_t count;
} ogmct_picture_row;

/* The caller sets the first field, and zeroes the rest. */
typedef struct {
    double beta_factor;       /* from a β of the preview to that of the full run */
    ogmct_picture_row slices; /* of a stack */
    ogmct_cuts cuts;          /* of a volume whose rays cross slices */
    float *volume;            /* likewise */
    double height;            /* of the strips' slice, as a part of all */
    ogmct_detail detail;      /* of that slice */
    ogmct_picture_row centers, strengths, sweep;
    double excesses[OGMCT_MOST_SWEPT]; /* of the sweep: each misfit over what is expected; or NaN */
    const ogmct_listed_method *method;
    double passes, data_term; /* of the main solve; the second over the noise's */
} ogmct_preview;

void ogmct_preview_release(ogmct_preview *preview);

/* The slices or the volume, and the strips of centres and strengths. */
bool ogmct_make_preview(const ogmct_workload *work, ogmct_preview *preview);

/* Adds the same detail from another calibration to the sweep, with its misfit if it has one. */
bool ogmct_add_to_sweep(const ogmct_workload *work, const char *label, ogmct_preview *preview);

/* Fills in the pictures of a page that has all its text, and writes it as `stem`.html.
 * `calibration` is the one that the preview was made with. */
bool ogmct_write_preview(const ogmct_directory *directory, const char *stem, ogmct_preview *preview,
                         const ogmct_calibration *calibration, const char *swept_key,
                         ogmct_page page);

#endif
