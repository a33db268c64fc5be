#include "operators/fourier/cone_plane.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "operators/fourier/window.h"

#include <complex.h>
#include <stdlib.h>
#include <string.h>

/* Spokes in a turn, over those that half a cycle in each pixel would need at the rim. */
#define SPOKE_DENSITY 0.8
/* The band may be this much narrower, for a shorter transform. */
#define LEAST_BAND 0.94
/* Of a pixel's shadow, over the direct projector's. The band leaves out some of what that aliases,
 * and an image would overshoot at its edges to make up for it. */
#define PIXEL_WIDTH 0.8
/* In pixels or columns, for the ringing beyond the end of a shadow. */
#define SHADOW_MARGIN 4
/* Measured efforts: for a spoke's sample, a cell of the spectrum, and a ray. */
enum { PER_SAMPLE = 22, PER_CELL = 26, PER_RAY = 14 };

/* Spokes go in blocks of a bunch. Two neighbours in the first quadrant and their mirror images are
 * its rays, which give half a spoke for each image of the folded grid. Lane 4 q + r of a block is
 * the spoke r quarter turns on from ray q. Its negative half comes from ray 3 - q. */
enum { RAYS = 4, TURNS = 4, IMAGES = 2 * TURNS, BUNCH = OGMCT_BUNCH, SAMPLE = 2 * BUNCH };
/* Samples of a ray before its neighbour's, while their cells are in the nearest cache. */
enum { STRETCH = 8 };
/* Cells, for prefetching. */
enum { AHEAD = 20 };

/* One plane on its way. */
typedef struct {
    const ogmct_cone_plane *of;
    ogmct_complex_slice slice;
    float *views;   /* the parallel ones; in the spectrum's room */
    float *samples; /* [ray][n], each a bunch */
    float *lanes;   /* [sample][part][lane] */
    float *spokes;  /* [lane][sample][part], and one more for a transform */
    float *phases;  /* for each column */
} passage;

static double column_width(const ogmct_geometry *geometry)
{
    return geometry->pitch / ogmct_magnification(geometry) / geometry->pixel;
}

/* What lies beyond the field is seen from too few sides to be sharp. In pixels. */
static double radius_seen(const ogmct_geometry *geometry)
{
    return ogmct_min(ogmct_image_radius(geometry), ogmct_field_radius(geometry)) / geometry->pixel;
}

static double squared_sine(const ogmct_geometry *geometry)
{
    return pow(radius_seen(geometry) * geometry->pixel / geometry->source_origin, 2);
}

/* With the slope of least squares, it is largest on the rim, at t = r / √2. */
double ogmct_plane_slip(const ogmct_geometry *geometry)
{
    return pow(squared_sine(geometry), 1.5) / sqrt(72);
}

static ogmct_spectral_reach reach_at(const ogmct_cone_plane *plane, double frequency)
{
    double aside = frequency * plane->slope / (2 * OGMCT_PI);
    return (ogmct_spectral_reach){hypot((double)plane->reach / plane->period, aside), aside};
}

ogmct_cone_plane ogmct_lay_out_plane(const ogmct_geometry *geometry, double highest, double band)
{
    double cell = ogmct_max(column_width(geometry), 1),
           radius = geometry->source_origin / geometry->pixel,
           shadow = ogmct_image_radius(geometry) / geometry->pixel + SHADOW_MARGIN * cell,
           period = shadow + ogmct_min(ogmct_field_radius(geometry) / geometry->pixel, shadow),
           wanted = band / cell * period;
    size_t length = ogmct_fastest_fft_length(
        (size_t)ogmct_max(2 * OGMCT_OVERSAMPLING * LEAST_BAND * wanted, 4 * BUNCH));
    ogmct_cone_plane plane = {
        geometry,
        .slope = (1 + squared_sine(geometry) / 4) / radius,
        .chirp = -(1 + squared_sine(geometry) / 2) / (2 * radius * radius),
        period,
        (size_t)ogmct_min(ceil(wanted), (double)length / (2 * OGMCT_OVERSAMPLING)),
        length};
    plane.spectrum = ogmct_lay_out_spectrum(geometry, reach_at(&plane, highest));
    size_t spokes = (size_t)(2 * OGMCT_PI * SPOKE_DENSITY * radius_seen(geometry) / cell);
    plane.turn = ogmct_lay_out_turn(geometry, (spokes / BUNCH + 2) * BUNCH);
    return plane;
}

double ogmct_plane_bytes(const ogmct_cone_plane *plane)
{
    return sizeof *plane->window + ogmct_turn_bytes(&plane->turn) +
           (double)plane->reach * sizeof(float) +
           (double)plane->turn.padded * sizeof *plane->stencils;
}

/* Whole tiles of a transposition, and odd in cache lines. */
static size_t spoke_size(const ogmct_cone_plane *plane)
{
    return (ogmct_pieces(2 * plane->length, BUNCH) | 1) * BUNCH;
}

/* A column's taps may run on into a copy of the first samples. */
static size_t lanes_size(const ogmct_cone_plane *plane)
{
    return spoke_size(plane) * BUNCH + (size_t)OGMCT_TAPS * SAMPLE;
}

static size_t views_size(const ogmct_cone_plane *plane)
{
    size_t spectrum = ogmct_spectrum_room(&plane->spectrum), views = ogmct_turn_room(&plane->turn);
    return spectrum > views ? spectrum : views;
}

size_t ogmct_plane_room(const ogmct_cone_plane *plane)
{
    return ogmct_folded_size(&plane->spectrum) + views_size(plane) + RAYS * plane->reach * BUNCH +
           lanes_size(plane) + (BUNCH + 1) * spoke_size(plane) + 2 * plane->turn.padded;
}

double ogmct_plane_effort(const ogmct_cone_plane *plane)
{
    return PER_SAMPLE * (double)(plane->turn.count * plane->length) +
           PER_CELL * pow((double)plane->spectrum.period, 2) +
           PER_RAY * (double)ogmct_ray_count(plane->geometry);
}

/* Among the spokes. */
static size_t ray_of(const ogmct_cone_plane *plane, size_t block, size_t ray)
{
    return ray < RAYS / 2 ? 2 * block + ray : plane->turn.count / TURNS - 2 * block - RAYS + ray;
}

/* A column that the image's shadow does not reach gets no taps, or it would see that of the next
 * period. */
static void place_columns(const ogmct_cone_plane *plane)
{
    const ogmct_geometry *geometry = plane->geometry;
    for (size_t c = 0; c < geometry->columns; c++) {
        double periods = geometry->source_origin / geometry->pixel *
                         sin(ogmct_fan_angle(geometry, (double)c)) / plane->period;
        if (fabs(periods) > 0.5)
            continue;
        size_t place =
            (size_t)llround(ldexp((periods + 1) * (double)plane->length, OGMCT_PHASE_BITS));
        plane->stencils[c].first =
            ((place >> OGMCT_PHASE_BITS) - OGMCT_TAPS_BEFORE) % plane->length;
        memcpy(plane->stencils[c].taps, plane->window->taps[place % (1 << OGMCT_PHASE_BITS)],
               sizeof plane->stencils[c].taps);
    }
}

bool ogmct_build_plane(ogmct_cone_plane *plane, const ogmct_kernel *kernel, float *room,
                       ogmct_error *error)
{
    ogmct_turn *turn = &plane->turn;
    plane->kernel = kernel;
    plane->window = ogmct_allocate(1, sizeof *plane->window, error);
    plane->stencils = ogmct_allocate(turn->padded, sizeof *plane->stencils, error);
    plane->responses = ogmct_allocate(plane->reach, sizeof(float), error);
    if (!plane->window || !plane->stencils || !plane->responses || !ogmct_build_turn(turn, error))
        return false;
    float *other = room + views_size(plane);
    plane->spectrum.transform = ogmct_plan_complex_transform(plane->spectrum.period, room, other);
    plane->transform = ogmct_plan_complex_transform(plane->length, room, other);
    ogmct_tabulate_window(plane->window);
    place_columns(plane);
    for (size_t n = 0; n < plane->reach; n++)
        plane->responses[n] =
            (float)(ogmct_sinc((double)n / plane->period * column_width(plane->geometry)) /
                    plane->period / ogmct_window_gain((double)n / (double)plane->length));
    for (size_t i = 0; i < turn->count; i++)
        turn->rows[ray_of(plane, i / BUNCH, i % BUNCH / TURNS) +
                   i % TURNS * (turn->count / TURNS)] = 2 * i * turn->padded;
    ogmct_close_turn(turn);
    return true;
}

void ogmct_plane_release(ogmct_cone_plane *plane)
{
    ogmct_transform_release(&plane->spectrum.transform);
    ogmct_transform_release(&plane->transform);
    ogmct_turn_release(&plane->turn);
    free(plane->window);
    free(plane->stencils);
    free(plane->responses);
}

static passage begin(const ogmct_cone_plane *plane, ogmct_mellin_plane values)
{
    const ogmct_geometry *geometry = plane->geometry;
    passage own = {plane,
                   {{values.parts[0], values.parts[1]},
                    values.frequency * plane->chirp,
                    reach_at(plane, values.frequency),
                    values.room + views_size(plane),
                    values.room},
                   values.room};
    own.samples = own.slice.folded + ogmct_folded_size(&plane->spectrum);
    own.lanes = own.samples + RAYS * plane->reach * BUNCH;
    own.spokes = own.lanes + lanes_size(plane);
    own.phases = own.spokes + (BUNCH + 1) * spoke_size(plane);
    memset(own.phases, 0, 2 * plane->turn.padded * sizeof *own.phases);
    for (size_t c = 0; c < geometry->columns; c++) {
        double phase = ogmct_is_curved(geometry->beam)
                           ? 0
                           : values.frequency * log(cos(ogmct_fan_angle(geometry, (double)c)));
        own.phases[2 * c] = values.gains[c] * (float)cos(phase);
        own.phases[2 * c + 1] = values.gains[c] * (float)sin(phase);
    }
    return own;
}

static double complex direction_of(const ogmct_cone_plane *plane, size_t block, size_t ray)
{
    return cexp(2 * OGMCT_PI * ((double)ray_of(plane, block, ray) + 0.5) /
                (double)plane->turn.count * I);
}

#define INLINED static inline __attribute__((always_inline))

/* The cells of two rays' windows, a little beyond a stretch of the one that lies further from the
 * nearer axis. They are `apart` radians apart. */
INLINED void fetch_cells(const ogmct_gridding *grid, ogmct_spoke_run run, bool is_steep,
                         double apart)
{
    int64_t major = is_steep ? run.along : run.line, minor = is_steep ? run.line : run.along,
            step = is_steep ? run.along_step : run.line_step;
    double slope = (double)(is_steep ? run.line_step : run.along_step) / (double)step,
           edge = (double)minor * 0x1p-32 + OGMCT_TAPS / 2.0 * (1 + slope) + AHEAD * slope;
    ptrdiff_t first = (major >> 32) + AHEAD, end = first + (run.count * step >> 32) + 1,
              width =
                  (ptrdiff_t)(OGMCT_TAPS * (1 + slope) + apart * (double)end * (1 + slope * slope)),
              along = is_steep ? BUNCH : (ptrdiff_t)grid->stride,
              across = is_steep ? (ptrdiff_t)grid->stride : BUNCH;
    for (ptrdiff_t i = first; i < end; i++, edge += slope)
        for (ptrdiff_t j = 0; j < width; j++)
            ogmct_prefetch(grid->cells, i * along + ((ptrdiff_t)edge - j) * across);
}

/* Between the folded grid and two neighbouring rays' samples. */
static void grid_rays(const passage *own, size_t block, size_t first, bool spreads)
{
    const ogmct_cone_plane *plane = own->of;
    double cells = (double)plane->spectrum.period * 0x1p32, aside = own->slice.reach.aside * cells,
           step = cells / plane->period, half_phase = ldexp(1, 31 - OGMCT_PHASE_BITS);
    ogmct_spoke_run runs[2];
    for (size_t i = 0; i < 2; i++) {
        double complex way = direction_of(plane, block, first + i);
        runs[i] = (ogmct_spoke_run){
            (int64_t)(half_phase + aside * cimag(way)), (int64_t)(half_phase - aside * creal(way)),
            (int64_t)(step * creal(way)), (int64_t)(step * cimag(way)), (first + i) * plane->reach};
    }
    ogmct_gridding grid = {plane->window, own->slice.folded + ogmct_folded_origin(&plane->spectrum),
                           ogmct_folded_stride(&plane->spectrum), own->samples};
    for (size_t done = 0; done < plane->reach; done += STRETCH) {
        runs[0].count = runs[1].count = (uint32_t)ogmct_min_size(STRETCH, plane->reach - done);
        fetch_cells(&grid, runs[first == 0], first > 0, 2 * OGMCT_PI / (double)plane->turn.count);
        (spreads ? plane->kernel->spread_bunches : plane->kernel->gather_bunches)(grid, runs, 2);
        for (ogmct_spoke_run *run = runs; run < runs + 2; run++) {
            run->line += STRETCH * run->line_step;
            run->along += STRETCH * run->along_step;
            run->first += STRETCH;
        }
    }
}

/* For each image of a ray: exp(-2πi k·p) at its latest sample k, which moves the spectrum's origin
 * p to the axis; and the factor from one sample to the next. */
typedef struct {
    float cosines[IMAGES], sines[IMAGES], step_cosines[IMAGES], step_sines[IMAGES];
} phasors;

static phasors phasors_of(const passage *own, double complex way)
{
    const ogmct_geometry *geometry = own->of->geometry;
    double complex origin = floor((double)geometry->width / 2) - ogmct_axis_column(geometry) +
                            (ogmct_axis_row(geometry) - floor((double)geometry->height / 2)) * I,
                   seen[] = {conj(origin) * way, origin * way * I};
    phasors found;
    for (size_t i = 0; i < IMAGES; i++) {
        double complex turns = -2 * OGMCT_PI * seen[i / TURNS];
        float first = (float)(own->slice.reach.aside * cimag(turns)),
              step = (float)(creal(turns) / own->of->period);
        found.cosines[i] = cosf(first);
        found.sines[i] = sinf(first);
        found.step_cosines[i] = cosf(step);
        found.step_sines[i] = sinf(step);
        seen[i / TURNS] *= i < TURNS ? I : -I;
    }
    return found;
}

/* Between a ray's bunch and the lanes of both halves. Only the positive one has sample 0. */
INLINED void deal(const passage *own, size_t ray, size_t n, float *bunch, bool is_back)
{
    float *halves[] = {own->lanes + n * SAMPLE + ray * TURNS,
                       own->lanes + (own->of->length - n) * SAMPLE + (RAYS - 1 - ray) * TURNS};
    for (size_t i = 0; i < 4; i++) {
        float *lanes = halves[i % 2] + i / 2 * BUNCH;
        memcpy(is_back ? bunch + i * TURNS : lanes, is_back ? lanes : bunch + i * TURNS,
               TURNS * sizeof(float));
    }
}

/* Multiplies a ray's samples by the responses of a pixel and a column, and by their phasors. As in
 * the direct projector, a pixel's shadow is as wide as the pixel is along the lines. */
INLINED void weigh_ray(const passage *own, size_t block, size_t ray, bool is_back)
{
    passage local = *own;
    const ogmct_cone_plane *plane = own->of;
    double complex way = direction_of(plane, block, ray);
    phasors at = phasors_of(own, way);
    float width =
              (float)(OGMCT_PI * PIXEL_WIDTH * ogmct_max(creal(way), cimag(way)) / plane->period),
          *sample = own->samples + ray * plane->reach * BUNCH;
    for (size_t n = 0; n < plane->reach; n++, sample += BUNCH) {
        float x = width * width * (float)(int)n * (float)(int)n, values[BUNCH], turned[BUNCH],
              gain = plane->responses[n] *
                     (1 - x * (1 / 6.0F) * (1 - x * 0.05F * (1 - x * (1 / 42.0F))));
        if (is_back)
            deal(&local, ray, n, values, true);
        const float *from = is_back ? values : sample;
        float *to = is_back ? sample : turned;
#pragma omp simd
        for (size_t i = 0; i < IMAGES; i++) {
            float c = at.cosines[i], s = at.sines[i], cosine = gain * c,
                  sine = is_back ? -gain * s : gain * s;
            to[i] = from[i] * cosine - from[IMAGES + i] * sine;
            to[IMAGES + i] = from[i] * sine + from[IMAGES + i] * cosine;
            at.cosines[i] = c * at.step_cosines[i] - s * at.step_sines[i];
            at.sines[i] = c * at.step_sines[i] + s * at.step_cosines[i];
        }
        if (!is_back)
            deal(&local, ray, n, turned, false);
    }
}

/* From the lanes to their transforms, in the same place. */
static void transform_lanes(const passage *own, bool is_back)
{
    const ogmct_cone_plane *plane = own->of;
    size_t size = spoke_size(plane);
    for (size_t i = 0; i < 2 * plane->length; i += BUNCH)
        plane->kernel->transpose(own->lanes + i * BUNCH, BUNCH, own->spokes + size + i,
                                 (ptrdiff_t)size);
    for (size_t lane = 0; lane < BUNCH; lane++)
        (is_back ? ogmct_transform_forward : ogmct_transform_inverse)(
            &plane->transform, own->spokes + (lane + 1) * size, own->spokes + lane * size);
    for (size_t i = 0; i < 2 * plane->length; i += BUNCH)
        plane->kernel->transpose(own->spokes + i, (ptrdiff_t)size, own->lanes + i * BUNCH, BUNCH);
}

/* Between the lanes and a bunch of columns, each of which has their real and imaginary parts. */
INLINED void take_columns(const passage *own, size_t first, float (*columns)[SAMPLE], bool is_back)
{
    for (size_t c = 0; c < BUNCH; c++) {
        ogmct_column_stencil at = own->of->stencils[first + c];
        float *near = own->lanes + at.first * SAMPLE, *values = columns[c],
              cosine = own->phases[2 * (first + c)], sine = own->phases[2 * (first + c) + 1];
#pragma omp simd
        for (size_t i = 0; i < BUNCH; i++) {
            float re = is_back ? cosine * values[i] + sine * values[BUNCH + i] : 0,
                  im = is_back ? cosine * values[BUNCH + i] - sine * values[i] : 0;
#pragma GCC unroll 8
            for (size_t tap = 0; tap < OGMCT_TAPS; tap++)
                if (is_back) {
                    near[tap * SAMPLE + i] += at.taps[tap] * re;
                    near[tap * SAMPLE + BUNCH + i] += at.taps[tap] * im;
                } else {
                    re += at.taps[tap] * near[tap * SAMPLE + i];
                    im += at.taps[tap] * near[tap * SAMPLE + BUNCH + i];
                }
            if (!is_back) {
                values[i] = cosine * re - sine * im;
                values[BUNCH + i] = cosine * im + sine * re;
            }
        }
    }
}

/* Of a block's parallel views, the columns some bunches on. */
INLINED void fetch_views(const float *views, size_t padded, size_t first)
{
    first += 3 * (size_t)BUNCH;
    first += first < padded ? 0 : (SAMPLE - 1) * padded;
    for (size_t row = 0; row < SAMPLE; row++)
        ogmct_prefetch(views, (ptrdiff_t)(first + row * padded));
}

OGMCT_CLONED_WITH_FMA static void project_block(const passage *own, size_t block)
{
    const ogmct_cone_plane *plane = own->of;
    size_t padded = plane->turn.padded;
    float *beyond = own->lanes + plane->length * SAMPLE,
          *views = own->views + block * SAMPLE * padded;
    memset(own->lanes + plane->reach * SAMPLE, 0,
           (plane->length + 1 - 2 * plane->reach) * SAMPLE * sizeof(float));
    for (size_t ray = 0; ray < RAYS; ray++) {
        if (ray % 2 == 0)
            grid_rays(own, block, ray, false);
        weigh_ray(own, block, ray, false);
    }
    transform_lanes(own, false);
    memcpy(beyond, own->lanes, sizeof(float) * OGMCT_TAPS * SAMPLE);
    for (size_t first = 0; first < padded; first += BUNCH) {
        _Alignas(64) float columns[BUNCH][SAMPLE];
        fetch_views(views, padded, first);
        take_columns(own, first, columns, false);
        for (size_t part = 0; part < 2; part++)
            plane->kernel->transpose(columns[0] + part * BUNCH, SAMPLE,
                                     views + part * padded + first, 2 * (ptrdiff_t)padded);
    }
}

OGMCT_CLONED_WITH_FMA static void back_project_block(const passage *own, size_t block)
{
    const ogmct_cone_plane *plane = own->of;
    size_t padded = plane->turn.padded;
    float *beyond = own->lanes + plane->length * SAMPLE,
          *views = own->views + block * SAMPLE * padded;
    memset(own->lanes, 0, lanes_size(plane) * sizeof(float));
    for (size_t first = 0; first < padded; first += BUNCH) {
        _Alignas(64) float columns[BUNCH][SAMPLE];
        fetch_views(views, padded, first);
        for (size_t part = 0; part < 2; part++)
            plane->kernel->transpose(views + part * padded + first, 2 * (ptrdiff_t)padded,
                                     columns[0] + part * BUNCH, SAMPLE);
        take_columns(own, first, columns, true);
    }
    for (size_t i = 0; i < (size_t)OGMCT_TAPS * SAMPLE; i++)
        own->lanes[i] += beyond[i];
    transform_lanes(own, true);
    memset(beyond, 0, SAMPLE * sizeof(float));
    for (size_t ray = 0; ray < RAYS; ray++) {
        weigh_ray(own, block, ray, true);
        if (ray % 2 == 1)
            grid_rays(own, block, ray - 1, true);
    }
}

void ogmct_project_plane(const ogmct_cone_plane *plane, ogmct_mellin_plane values)
{
    passage own = begin(plane, values);
    ogmct_take_spectrum(&plane->spectrum, own.slice);
    for (size_t block = 0; block < plane->turn.count / BUNCH; block++)
        project_block(&own, block);
    ogmct_turn_to_fan(&plane->turn, plane->kernel, own.views, values.parts);
}

void ogmct_back_project_plane(const ogmct_cone_plane *plane, ogmct_mellin_plane values)
{
    passage own = begin(plane, values);
    ogmct_turn_from_fan(&plane->turn, plane->kernel, values.parts, own.views);
    ogmct_clear_spectrum(&plane->spectrum, own.slice);
    for (size_t block = 0; block < plane->turn.count / BUNCH; block++)
        back_project_block(&own, block);
    ogmct_invert_spectrum(&plane->spectrum, own.slice);
}
