#include "operators/fourier/fan.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "operators/fourier/fourier.h"
#include "operators/fourier/window.h"
#include "operators/upright/upright.h"

#include <stdlib.h>
#include <string.h>

/* Interpolation is by Lanczos's kernel, tabulated at so many places between two samples. */
enum { TAPS = OGMCT_LANCZOS_TAPS, TAPS_BEFORE = OGMCT_LANCZOS_BEFORE, PHASES = 512 };
/* Parallel columns that a thread takes at once, with their mirror images. */
enum { STRIP = 16 };
/* In half a turn, for each pixel across the field. The finest waves at its rim would need π / 2. */
#define VIEWS_PER_PIXEL 1.25
/* Of a parallel column, over the fan's. Interpolation blurs, and an image would overshoot at its
 * edges to make up for that. */
#define COLUMN_WIDTH 0.8

typedef struct {
    const ogmct_geometry *fan;
    ogmct_geometry parallel; /* of one row, over half a turn, with the axis in the middle */
    ogmct_view_subsets all_views;
    void *fourier, *direct;
    double *angles;
    double *turns, *leans; /* of the fan's views and of the parallel columns, in parallel views */
    double *places;        /* of the fan's columns among the parallel ones */
    float *rays;           /* the parallel sinogram */
    float *evened;         /* the fan's views, at the parallel columns' distances from the axis */
    float taps[PHASES + 1][TAPS];
} rebinning;

static ogmct_geometry parallel_to(const ogmct_geometry *fan)
{
    ogmct_geometry parallel = *fan;
    double radius = ogmct_field_radius(fan), column = fan->pitch / ogmct_magnification(fan),
           seen = ogmct_min(radius, ogmct_image_radius(fan));
    parallel.beam = OGMCT_PARALLEL;
    parallel.rows = 1;
    parallel.pitch = COLUMN_WIDTH * column;
    parallel.columns = 2 * ((size_t)(radius / parallel.pitch) + TAPS);
    parallel.center = ((double)parallel.columns - 1) / 2;
    parallel.views =
        (size_t)(VIEWS_PER_PIXEL * 2 * seen / ogmct_max(fan->pixel, column)) + 2 * (size_t)TAPS;
    parallel.angles = NULL;
    return parallel;
}

static double count_bytes(const ogmct_geometry *fan, size_t subsets)
{
    ogmct_geometry parallel = parallel_to(fan);
    return sizeof(rebinning) + ogmct_fourier_operator.bytes(&parallel, subsets) +
           ogmct_upright_operator.bytes(fan, subsets) +
           sizeof(float) * (double)(parallel.columns + 8) *
               (double)(parallel.views + fan->views + 8);
}

static void destroy(void *state)
{
    rebinning *own = state;
    if (!own)
        return;
    ogmct_fourier_operator.destroy(own->fourier);
    ogmct_upright_operator.destroy(own->direct);
    ogmct_view_subsets_release(&own->all_views);
    free(own->angles);
    free(own->rays);
    free(own->evened);
    free(own);
}

/* The ray at the fan angle γ of the view β is the parallel one at β - γ, and R sin γ from the axis.
 * Whole turns are added to β, so that no difference is negative. */
static void place_rays(rebinning *own)
{
    const ogmct_geometry *fan = own->fan, *parallel = &own->parallel;
    double step = OGMCT_PI / (double)parallel->views, radius = fan->source_origin / parallel->pitch;
    own->turns = own->angles + parallel->views;
    own->leans = own->turns + fan->views;
    own->places = own->leans + parallel->columns;
    for (size_t view = 0; view < parallel->views; view++)
        own->angles[view] = step * (double)view;
    for (size_t view = 0; view < fan->views; view++)
        own->turns[view] = (remainder(fan->angles[view], 2 * OGMCT_PI) + 4 * OGMCT_PI) / step;
    for (size_t c = 0; c < parallel->columns; c++)
        own->leans[c] = asin(ogmct_clamp(((double)c - parallel->center) / radius, -1, 1)) / step;
    for (size_t c = 0; c < fan->columns; c++)
        own->places[c] = parallel->center + radius * sin(ogmct_fan_angle(fan, (double)c));
}

static void *create(const ogmct_geometry *fan, const ogmct_view_subsets *subsets,
                    const ogmct_processor *processor, ogmct_error *error)
{
    rebinning *own = ogmct_allocate(1, sizeof *own, error);
    if (!own)
        return NULL;
    own->fan = fan;
    own->parallel = parallel_to(fan);
    size_t views = own->parallel.views, columns = own->parallel.columns;
    own->parallel.angles = own->angles =
        ogmct_allocate(views + fan->views + columns + fan->columns, sizeof(double), error);
    own->rays = ogmct_allocate(views, columns * sizeof(float), error);
    own->evened = ogmct_allocate(fan->views, columns * sizeof(float), error);
    if (own->angles && own->rays && own->evened) {
        for (size_t phase = 0; phase <= PHASES; phase++)
            ogmct_lanczos_taps((double)phase / PHASES, own->taps[phase]);
        place_rays(own);
        own->direct = ogmct_upright_operator.create(fan, subsets, processor, error);
    }
    if (own->direct && ogmct_divide_views(&own->all_views, &own->parallel, 1, error))
        own->fourier =
            ogmct_fourier_operator.create(&own->parallel, &own->all_views, processor, error);
    if (own->fourier)
        return own;
    destroy(own);
    return NULL;
}

typedef struct {
    size_t first;
    const float *taps;
} stencil;

static inline stencil stencil_at(const rebinning *own, double place)
{
    ptrdiff_t whole = (ptrdiff_t)place;
    return (stencil){(size_t)whole - TAPS_BEFORE,
                     own->taps[(int)((place - (double)whole) * PHASES + 0.5)]};
}

/* From the parallel views to one of the fan's, or the transpose. Half a turn on, a view is its own
 * mirror image. */
static inline void turn_ray(const rebinning *own, size_t view, size_t column, bool is_back)
{
    size_t views = own->parallel.views, columns = own->parallel.columns;
    stencil at = stencil_at(own, own->turns[view] - own->leans[column]);
    float *evened = own->evened + view * columns + column, sum = 0;
    size_t row = at.first;
    for (; row >= views; row -= views)
        column = columns - 1 - column;
    for (int i = 0; i < TAPS; i++, row++) {
        if (row == views) {
            row = 0;
            column = columns - 1 - column;
        }
        if (is_back)
            own->rays[row * columns + column] += at.taps[i] * *evened;
        else
            sum += at.taps[i] * own->rays[row * columns + column];
    }
    if (!is_back)
        *evened = sum;
}

static inline void turn_strip(const rebinning *own, size_t first, bool is_back)
{
    size_t columns = own->parallel.columns, end = ogmct_min_size(first + STRIP, columns / 2);
    for (size_t view = 0; view < own->fan->views; view++)
        for (size_t column = first; column < end; column++) {
            turn_ray(own, view, column, is_back);
            turn_ray(own, view, columns - 1 - column, is_back);
        }
}

static void take_columns(const rebinning *own, const float *evened, float *view)
{
    for (size_t c = 0; c < own->fan->columns; c++) {
        stencil at = stencil_at(own, own->places[c]);
        float sum = 0;
        for (size_t i = 0; i < TAPS; i++)
            sum += at.taps[i] * evened[at.first + i];
        view[c] = sum;
    }
}

static void spread_columns(const rebinning *own, const float *view, float *evened)
{
    memset(evened, 0, own->parallel.columns * sizeof *evened);
    for (size_t c = 0; c < own->fan->columns; c++) {
        stencil at = stencil_at(own, own->places[c]);
        for (size_t i = 0; i < TAPS; i++)
            evened[at.first + i] += at.taps[i] * view[c];
    }
}

static void project_row(const rebinning *own, const float *slice, float *sinogram)
{
    size_t columns = own->parallel.columns;
    ogmct_fourier_operator.project(own->fourier, 0, slice, own->rays);
#pragma omp parallel
    {
#pragma omp for schedule(dynamic)
        for (size_t first = 0; first < columns / 2; first += STRIP)
            turn_strip(own, first, false);
#pragma omp for schedule(static)
        for (size_t view = 0; view < own->fan->views; view++)
            take_columns(own, own->evened + view * columns, sinogram + view * own->fan->columns);
    }
}

static void back_project_row(const rebinning *own, const float *sinogram, float *slice)
{
    size_t columns = own->parallel.columns;
    ogmct_clear_floats(own->rays, ogmct_ray_count(&own->parallel));
#pragma omp parallel
    {
#pragma omp for schedule(static)
        for (size_t view = 0; view < own->fan->views; view++)
            spread_columns(own, sinogram + view * own->fan->columns, own->evened + view * columns);
#pragma omp for schedule(dynamic)
        for (size_t first = 0; first < columns / 2; first += STRIP)
            turn_strip(own, first, true);
    }
    ogmct_fourier_operator.back_project(own->fourier, 0, false, own->rays, slice);
}

static void project(void *state, size_t subset, const float *image, float *sinograms)
{
    (void)subset;
    const rebinning *own = state;
    for (size_t row = 0; row < own->fan->rows; row++)
        project_row(own, image + row * ogmct_pixel_count(own->fan),
                    sinograms + row * ogmct_ray_count(own->fan));
}

static void back_project(void *state, size_t subset, bool for_fbp, const float *sinograms,
                         float *image)
{
    const rebinning *own = state;
    if (for_fbp)
        ogmct_upright_operator.back_project(own->direct, subset, true, sinograms, image);
    for (size_t row = 0; !for_fbp && row < own->fan->rows; row++)
        back_project_row(own, sinograms + row * ogmct_ray_count(own->fan),
                         image + row * ogmct_pixel_count(own->fan));
}

const ogmct_operator ogmct_fourier_fan_operator = {count_bytes, create, destroy, project,
                                                   back_project};
