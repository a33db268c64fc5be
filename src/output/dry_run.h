/* What a run will take: the printout of --dry-run, and a warning of a disk that is too small. */
#ifndef OGMCT_OUTPUT_DRY_RUN_H
#define OGMCT_OUTPUT_DRY_RUN_H

#include "output/options.h"
#include "volume/plan.h"

bool ogmct_check_disk(const ogmct_output_options *output, const ogmct_workload *work,
                      const ogmct_slabs *slabs);

typedef struct {
    double seconds;        /* after the calibration; rough */
    double memory, images; /* bytes: the peak, and on the disk */
} ogmct_forecast;

/* `fast_passes` are those that fast is likely to take, or 0 for the usual. */
bool ogmct_forecast_run(const ogmct_output_options *output, const ogmct_workload *work,
                        const ogmct_slabs *slabs, double fast_passes, ogmct_forecast *forecast);

bool ogmct_print_dry_run(FILE *stream, const ogmct_output_options *output,
                         const ogmct_workload *work, const ogmct_slabs *slabs,
                         double calibration_seconds);

#endif
