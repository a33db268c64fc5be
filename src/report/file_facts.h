/* What ogmct info prints. */
#ifndef OGMCT_REPORT_FILE_FACTS_H
#define OGMCT_REPORT_FILE_FACTS_H

#include "io/arrays/dataset.h"

#include <stdio.h>

typedef struct {
    const ogmct_dataset *data;
    double min, max, sum; /* of the finite values */
    size_t not_finite;

    const char *layout; /* NULL, with all below, unless the file describes its scan */
    size_t views, flats, darks;
    double first_angle, last_angle; /* degrees */
    double pitch;
    double source_origin, source_detector; /* 0 in parallel beam */
    const char *unit;
} ogmct_file_facts;

bool ogmct_file_facts_write(FILE *stream, const ogmct_file_facts *facts, bool is_json,
                            ogmct_error *error);

#endif
