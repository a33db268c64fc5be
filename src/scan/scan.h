/* The scan that the settings describe, measured or simulated. Opening it reads only headers and
 * small files, so that bad input shows before any long work. */
#ifndef OGMCT_SCAN_SCAN_H
#define OGMCT_SCAN_SCAN_H

#include "scan/layout.h"
#include "scan/simulated_scan.h"

/* What the first rows to be read settle for all the others. */
typedef struct {
    bool is_known;
    bool has_flat;
    double open_level;      /* of air, where there is no flat */
    double converter_limit; /* the largest reading of the narrowest converter that fits them */
} ogmct_exposure;

typedef struct {
    ogmct_layout layout;
    ogmct_source source; /* with no projections for a simulation */
    ogmct_selection air; /* columns */
    ogmct_dataset *weight_file;
    bool has_specimen;
    ogmct_specimen specimen;
    ogmct_exposure exposure;
    ogmct_tally *tallies; /* for each row of the detector, from when it was last read */
} ogmct_scan;

/* `image` is one that the command was given to work on, or NULL. On failure too, `scan` is to be
 * released; it must not move until then. */
bool ogmct_scan_open(ogmct_task *task, const ogmct_dataset *image, ogmct_scan *scan);
void ogmct_scan_release(ogmct_scan *scan);

/* The memory that it holds, open files included. */
double ogmct_scan_bytes(const ogmct_scan *scan);

/* Warns of the bad measurements in those rows of the detector and in the team's others. */
bool ogmct_report_faults(ogmct_task *task, const ogmct_scan *scan, ogmct_range rows);

/* Rejects a scan in which none of the rows read so far has a usable measurement. */
bool ogmct_check_usable(ogmct_task *task, const ogmct_scan *scan);

#endif
