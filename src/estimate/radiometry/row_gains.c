#include "estimate/radiometry/row_gains.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/statistics.h"
#include "preprocess/pipeline.h"
#include "preprocess/sinogram/sinogram.h"

#include <stdlib.h>

/* A few views suffice, as an end is one part in so many of the columns. */
enum { VIEWS = 16, END_PARTS = 12, ROWS_AT_ONCE = 256 };
/* Rows to each side that show what is usual there; and the fewest rows for a test. */
enum { REACH = 5, FEWEST_ROWS = 4 * REACH };
enum { FIRST_END, LAST_END, MIDDLE, PLACES, SERIES = PLACES + 3 };

/* An end that reads more than this part of what the middle does is no air. That is taken at a high
 * quantile of the rows, since many may miss the object. */
#define MOST_AIR 0.25
#define SHADED_ROWS 0.75
/* Deviations that chance does not reach. */
#define CLEAR 4

/* Each series has a value for each row of the whole detector; NaN where it is not known. */
typedef struct {
    size_t rows;
    float *readings[PLACES], *strays[2], *scratch;
} row_survey;

static bool is_searched(const ogmct_loader *loader)
{
    const ogmct_layout *layout = &loader->layout;
    return loader->corrections.applies[OGMCT_STAGE_RINGS] && ogmct_is_measured(loader->scan) &&
           layout->segments == 1 && layout->whole.rows >= FEWEST_ROWS &&
           layout->detector.columns >= OGMCT_FEWEST_COLUMNS;
}

static size_t view_step(const ogmct_loader *loader)
{
    return ogmct_pieces(loader->layout.detector.views, VIEWS);
}

/* The weights are not in use yet, and serve as scratch. */
static void measure_row(const ogmct_measurements *raw, size_t index, const row_survey *survey,
                        size_t row)
{
    const ogmct_geometry *geometry = &raw->geometry;
    size_t columns = geometry->columns, width = ogmct_pieces(columns, END_PARTS),
           first = index * ogmct_ray_count(geometry);
    const size_t starts[PLACES] = {0, columns - width, (columns - width) / 2};
    for (size_t place = 0; place < PLACES; place++) {
        float *values = raw->weights + first;
        for (size_t i = 0; i < geometry->views * width; i++)
            values[i] = raw->data[first + i / width * columns + starts[place] + i % width];
        survey->readings[place][row] = ogmct_known_quantile(values, geometry->views * width, 0.5);
    }
}

static bool measure_rows(ogmct_context *context, const ogmct_loader *loader,
                         const row_survey *survey)
{
    ogmct_loader thinned;
    bool is_read = ogmct_thin_loader(loader, view_step(loader), &thinned, context->error);
    ogmct_loader wide = thinned;
    wide.layout = ogmct_widen_layout(&thinned.layout);
    for (size_t first = 0; is_read && first < survey->rows; first += ROWS_AT_ONCE) {
        ogmct_selection rows = {first, ogmct_min_size(ROWS_AT_ONCE, survey->rows - first), 1};
        ogmct_measurements raw;
        is_read = ogmct_read_rows(context, &wide, rows, OGMCT_STAGE_BAD_COLUMNS, &raw);
        for (size_t i = 0; is_read && i < rows.count; i++)
            measure_row(&raw, i, survey, first + i);
        ogmct_measurements_release(&raw);
    }
    ogmct_layout_release(&thinned.layout);
    return is_read;
}

static float quantile_of(const row_survey *survey, const float *series, ogmct_range rows,
                         double fraction)
{
    for (size_t row = rows.begin; row < rows.end; row++)
        survey->scratch[row - rows.begin] = series[row];
    return ogmct_known_quantile(survey->scratch, ogmct_length(rows), fraction);
}

/* By how much each end that sees air differs from the same end of the rows around. */
static void find_strays(const row_survey *survey)
{
    ogmct_range all = {0, survey->rows};
    double most = MOST_AIR * quantile_of(survey, survey->readings[MIDDLE], all, SHADED_ROWS);
    for (size_t end = FIRST_END; end <= LAST_END; end++)
        for (size_t row = 0; row < survey->rows; row++) {
            const float *readings = survey->readings[end];
            ogmct_range near = ogmct_around(row, REACH, all);
            float usual = (quantile_of(survey, readings, near, 0.3) +
                           quantile_of(survey, readings, near, 0.5) +
                           quantile_of(survey, readings, near, 0.7)) /
                          3;
            survey->strays[end][row] = usual < most ? readings[row] - usual : NAN;
        }
}

/* Of half the two ends' sum, for a sign of 1, or of half their difference. */
static double deviation_of(const row_survey *survey, float sign, double *count)
{
    for (size_t row = 0; row < survey->rows; row++)
        survey->scratch[row] =
            fabsf(survey->strays[FIRST_END][row] + sign * survey->strays[LAST_END][row]) / 2;
    size_t known = ogmct_keep_known(survey->scratch, survey->rows);
    *count = (double)known;
    return OGMCT_DEVIATION_PER_MEDIAN * ogmct_known_quantile(survey->scratch, known, 0.5);
}

/* A gain moves both ends alike, and noise does not. What is far larger than the rest, or differs
 * between the ends, is something thin that crosses them. */
static bool share_strays(const row_survey *survey, float *offsets)
{
    double count, alike = deviation_of(survey, 1, &count),
                  unlike = deviation_of(survey, -1, &count);
    /* The logarithm of a ratio of two such deviations has a variance of about 2.7 / count. */
    if (!(count >= FEWEST_ROWS && log(alike / unlike) > CLEAR * sqrt(2.7 / count)))
        return false;
    for (size_t row = 0; row < survey->rows; row++) {
        double first = survey->strays[FIRST_END][row], last = survey->strays[LAST_END][row],
               mean = (first + last) / 2;
        bool is_gain = fabs(mean) < CLEAR * alike && fabs(first - last) < CLEAR * alike;
        offsets[row] = is_gain ? (float)(mean * (1 - pow(unlike / alike, 2))) : 0;
    }
    return true;
}

bool ogmct_estimate_row_gains(ogmct_context *context, ogmct_loader *loader)
{
    if (!is_searched(loader))
        return true;
    size_t rows = loader->layout.whole.rows;
    float *series = ogmct_allocate(rows, SERIES * sizeof *series, context->error);
    if (!series)
        return false;
    row_survey survey = {rows,
                         {series, series + rows, series + 2 * rows},
                         {series + 3 * rows, series + 4 * rows},
                         series + 5 * rows};
    bool is_read = measure_rows(context, loader, &survey);
    if (is_read)
        find_strays(&survey);
    if (!is_read || !share_strays(&survey, series)) {
        free(series);
        return is_read;
    }
    loader->corrections.row_offsets = series;
    return ogmct_note(context, "the detector's rows differ in gain by %.2g%%, which is taken out",
                      100 * ogmct_deviation(ogmct_moments_of(series, rows)));
}

double ogmct_row_gains_bytes(const ogmct_loader *loader)
{
    ogmct_loader thinned = *loader;
    thinned.layout.detector.views = ogmct_pieces(loader->layout.detector.views, view_step(loader));
    thinned.corrections.applies[OGMCT_STAGE_RINGS] = false;
    size_t rows = ogmct_min_size(loader->layout.whole.rows, ROWS_AT_ONCE);
    return is_searched(loader) ? ogmct_reading_bytes(&thinned, (double)rows) : 0;
}
