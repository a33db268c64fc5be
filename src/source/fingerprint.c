#include "source/fingerprint.h"

#include "base/memory.h"
#include "io/formats/archive.h"

#include <stdlib.h>

enum { IDENTIFYING_ROWS = 8 };

void ogmct_fingerprint_readings(ogmct_tally *tallies, ogmct_selection rows, const float *values,
                                size_t count)
{
#pragma omp parallel for schedule(static) if (rows.count > 1)
    for (size_t row = 0; row < rows.count; row++) {
        uint32_t *sum = &tallies[ogmct_selected(rows, row)].checksum;
        *sum = ogmct_checksum(*sum, values + row * count, count * sizeof *values);
    }
}

uint32_t ogmct_fingerprint_rows(uint32_t sum, const ogmct_tally *tallies, ogmct_selection rows)
{
    for (size_t row = 0; row < rows.count; row++)
        sum = ogmct_checksum(sum, &tallies[ogmct_selected(rows, row)].checksum, sizeof sum);
    return sum;
}

uint32_t ogmct_fingerprint_part(const ogmct_scan *scan, ogmct_range rows, ogmct_range views)
{
    const ogmct_layout *layout = &scan->layout;
    size_t binning = ogmct_row_binning(&layout->detector, layout->binning);
    ogmct_selection raw = {rows.begin * binning, ogmct_length(rows) * binning, 1};
    uint32_t sum = 0;
    for (size_t index = 0; index < layout->segments; index++)
        if (ogmct_length(ogmct_intersect(views, ogmct_segment_at(layout, index))) > 0)
            sum = ogmct_fingerprint_rows(sum, scan->tallies + index * layout->whole.rows, raw);
    return sum;
}

bool ogmct_identify_scan(ogmct_dataset *projections, uint32_t *identity, ogmct_error *error)
{
    size_t step = ogmct_pieces(projections->rows, IDENTIFYING_ROWS);
    ogmct_selection rows = {0, ogmct_pieces(projections->rows, step), step};
    float *values = ogmct_allocate(rows.count, projections->columns * sizeof *values, error);
    bool is_read = values && ogmct_dataset_read_floats(projections, projections->frames / 2, rows,
                                                       values, projections->columns, error);
    if (is_read)
        *identity = ogmct_checksum(0, values, rows.count * projections->columns * sizeof *values);
    free(values);
    return is_read;
}

static uint32_t with_table(uint32_t sum, const void *table, size_t views, size_t each)
{
    return table ? ogmct_checksum(sum, table, views * each) : sum;
}

uint32_t ogmct_fingerprint_scan(const ogmct_scan *scan)
{
    const ogmct_layout *layout = &scan->layout;
    size_t views = layout->detector.views, all = layout->whole.views;
    uint32_t sum = scan->sample_fingerprint;
    sum = with_table(sum, layout->detector.angles, views, sizeof(double));
    sum = with_table(sum, layout->detector.poses, views, sizeof(ogmct_pose));
    sum = with_table(sum, layout->shifts.of, all, sizeof(ogmct_shift));
    sum = with_table(sum, scan->light.exposures, all, sizeof *scan->light.exposures);
    return with_table(sum, scan->levels.were_found ? NULL : scan->levels.of, all, sizeof(float));
}
