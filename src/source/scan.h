/* The first step: from files or a phantom to line integrals and weights, for any rows.
 *
 * Opening a scan reads only headers, small files and a few rows of each frame, so that bad input
 * shows before any long work.
 */
#ifndef OGMCT_SOURCE_SCAN_H
#define OGMCT_SOURCE_SCAN_H

#include "preprocess/rectify.h"
#include "preprocess/rings/rings.h"
#include "source/illumination.h"
#include "source/simulated_scan.h"

/* What the first rows to be read settle for all the others. */
typedef struct {
    bool is_known;
    ogmct_kind kind;
    bool has_flat, is_level_guessed;
    double dark_level;      /* that the file gives in place of darks; else 0 */
    double open_level;      /* of air, where there is no flat */
    double converter_limit; /* the largest reading of the narrowest converter that fits them */
} ogmct_exposure;

/* What air reads in each view of the whole scan, as a line integral. */
typedef struct {
    float *of; /* NULL if nothing is to be taken from the views */
    size_t views;
    bool is_known, were_found;
} ogmct_air_levels;

/* What cleaning has done to the rows read so far. */
typedef struct {
    ogmct_ring_tally rings;
    size_t pooled_rays;
} ogmct_cleaning_tally;

/* What it did to any row of the whole team's. */
typedef struct {
    bool dead_pixels, outliers, starvation, rings;
} ogmct_faults_found;

typedef struct {
    const ogmct_scan_options *options;
    ogmct_layout layout;
    ogmct_frames frames; /* with no projections for a simulation */
    ogmct_illumination light;
    ogmct_dataset *weight_file;
    ogmct_selection air; /* columns */
    bool has_phantom;
    ogmct_phantom phantom;
    ogmct_exposure exposure;
    ogmct_air_levels levels;
    double fitted_hardening[2]; /* as prepare.hardening takes it; all 0 if none was fitted */

    /* The deviation that phase retrieval or shifts leave, or 0: afterwards it is too smooth to
     * measure. Under transmission weights, it is that of a ray through air. */
    double filtered_noise;
    uint32_t sample_fingerprint; /* of the raw rows that the calibration starts from */
    ogmct_cleaning_tally cleaned;
    ogmct_faults_found faults; /* from ogmct_report_faults */
    ogmct_tally *tallies; /* for each row of the detector, from when it was last read; each segment
                             has its own */
    ogmct_tally *all_tallies; /* those, with room for the rows before and after */
} ogmct_scan;

/* Borrows the options. On failure too, `scan` is to be released. */
bool ogmct_scan_open(ogmct_context *context, const ogmct_scan_options *options, ogmct_scan *scan);
void ogmct_scan_release(ogmct_scan *scan);

/* The memory that it holds, open files included. */
double ogmct_scan_bytes(const ogmct_scan *scan);

/* Some rows of the layout's geometry, as the cost takes them: y and w finite, and w not negative.
 * On failure too, `loaded` is to be released. */
bool ogmct_load_rows(ogmct_context *context, ogmct_scan *scan, ogmct_selection rows,
                     ogmct_measurements *loaded);

/* The same for some views. A value does not depend on which others are loaded with it. */
bool ogmct_load_part(ogmct_context *context, ogmct_scan *scan, ogmct_selection rows,
                     ogmct_range views, ogmct_measurements *loaded);
double ogmct_part_bytes(const ogmct_scan *scan, size_t rows, size_t views);

/* The same scan with some of its views. It borrows everything. */
ogmct_scan ogmct_scan_of_views(const ogmct_scan *scan, ogmct_range views);

static inline bool ogmct_retrieves_phase(const ogmct_scan *scan)
{
    return scan->frames.projections && scan->options->phase.delta_beta > 0;
}

/* The same in two halves, for rows of the raw detector, and with no phase retrieval. After the
 * first, which needs no centre, the bad measurements are NaN. */
bool ogmct_read_raw_rows(ogmct_context *context, ogmct_scan *scan, ogmct_selection rows,
                         ogmct_measurements *raw);
bool ogmct_finish_cleaning(ogmct_scan *scan, const ogmct_measurements *raw, ogmct_error *error);

/* The most memory that loading so many rows takes, and reading raw ones; the result included. */
double ogmct_rows_bytes(const ogmct_scan *scan, size_t rows);
double ogmct_raw_rows_bytes(const ogmct_scan *scan, double rows);

/* The same scan with every so many of its views, for reading raw rows that leave no tally. It
 * borrows the files. On failure too, `thinned` is to be released. */
bool ogmct_thin_scan(const ogmct_scan *scan, size_t step, ogmct_scan *thinned, ogmct_error *error);
void ogmct_thinned_scan_release(ogmct_scan *thinned);

/* The options with no auto left, once some rows have been read. */
ogmct_cleaning_options ogmct_cleaning_in_use(const ogmct_scan *scan);

/* Warns of the bad measurements in those rows of the detector and in the team's others. */
bool ogmct_report_faults(ogmct_context *context, ogmct_scan *scan, ogmct_range rows);

/* Rejects a scan in which none of the rows read so far has a usable measurement. */
bool ogmct_check_usable(const ogmct_scan *scan, ogmct_error *error);

#endif
