#include "preprocess/flat_field.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "io/formats/archive.h"
#include "preprocess/sinogram/statistics.h"
#include "preprocess/sliding_beam.h"
#include "source/fields.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    const ogmct_scan *scan;
    const ogmct_exposure *exposure;
    const ogmct_layout *layout; /* of the rows */
    float *values;
    ogmct_tally *tallies;
    ogmct_error *error;
    size_t field_size;
    float *flat, *dark;
    double *saturations; /* for each row */
} conversion;

static void take_logarithm(float *line, size_t columns, const float *flat, const float *dark,
                           double saturation, ogmct_tally *tally)
{
    for (size_t i = 0; i < columns; i++) {
        float open = flat[i] - dark[i], passed = line[i] - dark[i];
        double *fault = !(open > 0 && flat[i] < saturation)                  ? &tally->dead
                        : !isfinite(line[i])                                 ? &tally->not_finite
                        : line[i] >= saturation                              ? &tally->saturated
                        : !(passed / open > 1e-30F && passed / open < 1e30F) ? &tally->not_positive
                                                                             : NULL;
        if (fault)
            ++*fault;
        line[i] = fault ? NAN : logf(open / passed);
    }
}

/* An integer type's largest value, or that of a narrower converter if the row's readings stop at
 * it. */
static double find_saturation(const conversion *work, ogmct_sinogram row, const float *flat)
{
    ogmct_sample sample = work->scan->frames.projections->sample;
    if (!isnan(work->scan->options->reading.saturation))
        return work->scan->options->reading.saturation;
    if (sample.kind == OGMCT_FLOAT)
        return INFINITY;
    double highest = ogmct_max(ogmct_highest(row.values, row.views * row.columns),
                               ogmct_highest(flat, row.columns));
    return highest == work->exposure->converter_limit
               ? highest
               : ldexp(1, (int)sample.bits - (sample.kind == OGMCT_SIGNED)) - 1;
}

/* Some views, and the flats on either side of them. Before the first flats and after the last, the
 * two sides are the same. */
typedef struct {
    ogmct_range views;
    const ogmct_flat_group *earlier, *later;
    const float *earlier_flat, *later_flat;
    float *missed; /* by a plain blend of them; see sliding_beam.h */
} interval;

/* A pixel that is saturated or missing on one side is so in between. */
static void blend_flats(const ogmct_flat_pair *sides, const float *missed, double part,
                        double saturation, float *flat)
{
    const float *earlier = sides->earlier, *later = sides->later;
    for (size_t i = 0; i < sides->columns; i++)
        flat[i] =
            earlier[i] >= saturation || later[i] >= saturation
                ? INFINITY
                : (float)(earlier[i] + part * (later[i] - earlier[i] + (1 - part) * missed[i]));
}

/* With exposures e and the dark taken off, the beam at time t is (1 - t) F0 / e0 + t F1 / e1. That
 * is a blend of F0 and F1, over a mean exposure. */
static void convert_views(const conversion *work, const interval *span, size_t row,
                          ogmct_tally *tally)
{
    size_t columns = work->layout->detector.columns, start = row * columns;
    float *sinogram = ogmct_sinogram_of(&work->layout->detector, work->values, row).values;
    bool is_between = span->earlier != span->later;
    const float *flat = (is_between ? work->flat : span->earlier_flat) + start;
    ogmct_flat_pair sides = {0};
    if (is_between) {
        sides = (ogmct_flat_pair){columns, span->earlier_flat + start, span->later_flat + start,
                                  work->dark + start};
        ogmct_find_slide(&sides, span->missed + start);
    }
    for (size_t view = span->views.begin; view < span->views.end; view++) {
        size_t time = ogmct_view_at(work->layout, view);
        double t = is_between ? ((double)time - span->earlier->time) /
                                    (span->later->time - span->earlier->time)
                              : 0,
               rate = (1 - t) / span->earlier->exposure + t / span->later->exposure;
        if (is_between)
            blend_flats(&sides, span->missed + start, t / span->later->exposure / rate,
                        work->saturations[row], work->flat + start);
        float *line = sinogram + view * columns;
        take_logarithm(line, columns, flat, work->dark + start, work->saturations[row], tally);
        float offset = (float)log(work->scan->light.exposures[time] * rate);
        for (size_t i = 0;
             work->exposure->kind == OGMCT_COUNTS && !work->scan->light.is_steady && i < columns;
             i++)
            line[i] += offset;
    }
}

static void convert_interval(const conversion *work, const interval *span)
{
#pragma omp parallel for schedule(static)
    for (size_t row = 0; row < work->layout->rows.count; row++)
        convert_views(work, span, row, &work->tallies[row]);
}

/* Holds two mean flats at a time, however many there are. */
static bool convert_in_turn(const conversion *work, float *flats[2], float *missed)
{
    const ogmct_frames *frames = &work->scan->frames;
    const ogmct_flat_group *groups = work->scan->light.groups;
    size_t count = work->scan->light.group_count, views = work->layout->detector.views, view = 0;
    for (size_t next = 0; next <= count && view < views; next++) {
        size_t earlier = next - (next > 0), later = ogmct_min_size(next, count - 1), first = view;
        if (next < count &&
            !ogmct_average_field((ogmct_field){"data.flats", frames->flats, frames->is_flat_dropped,
                                               groups[next].flats},
                                 work->layout, flats[next % 2], work->error))
            return false;
        while (view < views &&
               (next == count || (double)ogmct_view_at(work->layout, view) < groups[next].time))
            view++;
        convert_interval(work, &(interval){{first, view},
                                           &groups[earlier],
                                           &groups[later],
                                           flats[earlier % 2],
                                           flats[later % 2],
                                           missed});
    }
    return true;
}

static void prepare_row(const conversion *work, size_t row)
{
    ogmct_sinogram sinogram = ogmct_sinogram_of(&work->layout->detector, work->values, row);
    float *flat = work->flat + row * sinogram.columns, *dark = work->dark + row * sinogram.columns;
    uint32_t *sum = &work->tallies[row].checksum;
    *sum = ogmct_checksum(ogmct_checksum(*sum, flat, sinogram.columns * sizeof *flat), dark,
                          sinogram.columns * sizeof *dark);
    work->saturations[row] = find_saturation(work, sinogram, flat);
    for (size_t i = 0; !work->exposure->has_flat && i < sinogram.columns; i++)
        flat[i] = (float)work->exposure->open_level;
    for (size_t i = 0; work->exposure->dark_level != 0 && i < sinogram.columns; i++)
        dark[i] = (float)work->exposure->dark_level;
}

static bool convert_counts(const conversion *work)
{
#pragma omp parallel for schedule(static)
    for (size_t row = 0; row < work->layout->rows.count; row++)
        prepare_row(work, row);
    if (!work->exposure->has_flat || work->scan->light.group_count == 1) {
        const ogmct_flat_group *only = work->exposure->has_flat
                                           ? work->scan->light.groups
                                           : &(ogmct_flat_group){.exposure = 1};
        convert_interval(work,
                         &(interval){{0, work->layout->detector.views}, only, only, work->flat});
        return true;
    }
    float *both = ogmct_allocate(work->field_size, 3 * sizeof *both, work->error);
    bool is_converted = both && convert_in_turn(work, (float *[]){both, both + work->field_size},
                                                both + 2 * work->field_size);
    free(both);
    return is_converted;
}

bool ogmct_flat_field(const ogmct_scan *scan, const ogmct_exposure *exposure,
                      const ogmct_layout *layout, float *sinograms, ogmct_tally *tallies,
                      ogmct_error *error)
{
    size_t size = layout->rows.count * layout->detector.columns;
    conversion work = {scan,
                       exposure,
                       layout,
                       sinograms,
                       tallies,
                       error,
                       size,
                       ogmct_allocate(size, sizeof(float), error),
                       ogmct_allocate(size, sizeof(float), error),
                       ogmct_allocate(layout->rows.count, sizeof(double), error)};
    bool is_done = work.flat && work.dark && work.saturations &&
                   ogmct_read_mean_fields(&scan->frames, layout, work.flat, work.dark, error) &&
                   convert_counts(&work);
    free(work.saturations);
    free(work.flat);
    free(work.dark);
    return is_done;
}
