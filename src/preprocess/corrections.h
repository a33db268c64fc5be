/* What is to be done to the readings, as plain data. estimate/ fills it in. */
#ifndef OGMCT_PREPROCESS_CORRECTIONS_H
#define OGMCT_PREPROCESS_CORRECTIONS_H

#include "preprocess/rings/rings.h"
#include "source/scan.h"

/* From the stored values to the data and weights of the cost, in order. */
typedef enum {
    OGMCT_STAGE_READ,
    OGMCT_STAGE_FLAT_FIELD, /* from here on they are line integrals, and the bad ones are NaN */
    OGMCT_STAGE_AIR,
    OGMCT_STAGE_BAD_COLUMNS,
    OGMCT_STAGE_OUTLIERS,
    OGMCT_STAGE_LAG,
    OGMCT_STAGE_STARVATION,
    OGMCT_STAGE_RINGS,
    OGMCT_STAGE_WEIGHTS, /* phase is retrieved before it; afterwards all values are finite */
    OGMCT_STAGE_HARDENING,
    OGMCT_STAGE_COUNT,
    /* The stages before this need no axis. Their result is called raw, and is what the instrument
     * is fitted to. */
    OGMCT_RAW = OGMCT_STAGE_LAG
} ogmct_stage;

/* How readings become line integrals. */
typedef struct {
    ogmct_kind kind; /* unknown for a simulation */
    bool has_flat, is_level_guessed;
    double dark_level;      /* that the file gives in place of darks; else 0 */
    double open_level;      /* of air, where there is no flat */
    double converter_limit; /* the largest reading of the narrowest converter that fits them */
} ogmct_exposure;

typedef struct {
    ogmct_exposure exposure;
    bool applies[OGMCT_STAGE_COUNT];
    bool is_counted; /* so the noise grows as exp(y / 2) */
    ogmct_air_levels air;
    ogmct_weighting weighting; /* never auto */
    double fitted_hardening;   /* c in y + c y²; 0 unless it was fitted */
    float *row_offsets; /* for each row of the whole detector, or NULL; they go with the rings */
    ogmct_layers layers;
    /* For ogmct_refine_weights. An auto for metal is settled with the penalty. */
    bool weighs_bridges, fades_short_side;
    ogmct_switch metal;
    ogmct_lag lag;
} ogmct_corrections;

/* What the options ask for in data of that exposure, before anything else is estimated. */
ogmct_corrections ogmct_stated_corrections(const ogmct_scan *scan, ogmct_exposure exposure);

static inline bool ogmct_retrieves_phase(const ogmct_scan *scan)
{
    return ogmct_is_measured(scan) && scan->options->phase.delta_beta > 0;
}

/* The tallies of all rows, from when each was last read. */
typedef struct {
    ogmct_tally *rows; /* [segment][row of the whole detector] */
    ogmct_tally total; /* of the whole team's rows, from ogmct_report_faults */
} ogmct_tally_log;

/* All that it takes to load rows. Loading changes nothing but the log, so a copy with another
 * layout loads another part of the scan. */
typedef struct {
    const ogmct_scan *scan;
    ogmct_layout layout; /* the scan's, with the geometry that was found */
    ogmct_corrections corrections;
    ogmct_tally_log *log; /* may be NULL */
    size_t segment;       /* that the layout is of */
} ogmct_loader;

/* Starts from the scan as it is stated, and borrows it. On failure too, `loader` is to be released.
 */
bool ogmct_loader_open(const ogmct_scan *scan, ogmct_loader *loader, ogmct_error *error);
void ogmct_loader_release(ogmct_loader *loader);

/* Of one segment of the views. It borrows everything. */
ogmct_loader ogmct_loader_of_segment(const ogmct_loader *loader, size_t index);

/* Of every so many views, with no log. On failure too, the layout of `thinned` is to be released.
 */
bool ogmct_thin_loader(const ogmct_loader *loader, size_t step, ogmct_loader *thinned,
                       ogmct_error *error);

#endif
