#include "operators/fourier/cone.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "geometry/visibility.h"
#include "operators/fourier/cone_plane.h"
#include "operators/fourier/mellin.h"

#include <omp.h>
#include <stdlib.h>

/* Cycles in a pixel, within a plane. A detector aliases what lies beyond one half, and an edge
 * along z would ring without that; but its waves are all among a zone's lowest frequencies. */
#define WIDE_BAND 0.75
#define NARROW_BAND 0.5
#define WIDE_PART 0.125
enum { WIDE, NARROW, BANDS };
/* For the automatic choice. Over the views, such a slip blurs the worst corner by a fifth of a
 * slice, and the rest far less. */
#define HARMLESS_SLIP (1 / 3.0)
#define MOST_EFFORT 0.75

/* Frequencies at once. With fewer, going through the slices and rows for each batch would count.
 * A thin slab has fewer, to keep its memory in proportion. */
enum { AMPLE_BATCH = 24, SLICES_FOR_PLANE = 8 };

typedef struct {
    const ogmct_geometry *geometry;
    const ogmct_kernel *kernel;
    ogmct_zone zones[OGMCT_MOST_ZONES];
    size_t zone_count;
    int threads;
    size_t batch, stride; /* the second is in floats, from a part of a plane to the next */
    size_t room;          /* floats for each thread */
    ogmct_cone_plane bands[BANDS];
    float *planes;
    float *of_slices, *of_rows; /* a batch's factors: [part of a plane][slice or row] */
    float *gains;               /* for each column */
    float *rooms;
} fourier_cone;

/* Some frequencies of a zone. */
typedef struct {
    const fourier_cone *cone;
    const ogmct_zone *zone;
    ogmct_range frequencies;
} batch;

static size_t wide_count(const ogmct_zone *zone)
{
    return (size_t)ceil(WIDE_PART * (double)zone->frequencies);
}

static fourier_cone lay_out(const ogmct_geometry *geometry)
{
    fourier_cone cone = {geometry, .threads = omp_get_max_threads()};
    size_t most = 1, pixels = ogmct_pixel_count(geometry), rays = ogmct_ray_count(geometry);
    double highest[BANDS] = {0};
    cone.zone_count = ogmct_find_zones(geometry, cone.zones);
    for (const ogmct_zone *zone = cone.zones; zone < cone.zones + cone.zone_count; zone++) {
        most = zone->frequencies > most ? zone->frequencies : most;
        highest[WIDE] = ogmct_max(ogmct_zone_frequency(zone, wide_count(zone)), highest[WIDE]);
        highest[NARROW] = ogmct_max(ogmct_zone_frequency(zone, zone->frequencies), highest[NARROW]);
    }
    cone.room = (size_t)OGMCT_PRODUCT_LENGTH * OGMCT_PRODUCT_DEPTH;
    for (size_t i = 0; i < BANDS; i++) {
        cone.bands[i] =
            ogmct_lay_out_plane(geometry, highest[i], i == WIDE ? WIDE_BAND : NARROW_BAND);
        size_t room = ogmct_plane_room(&cone.bands[i]);
        cone.room = room > cone.room ? room : cone.room;
    }
    size_t wanted = ogmct_min_size(AMPLE_BATCH, geometry->slices / SLICES_FOR_PLANE + 1);
    cone.batch =
        ogmct_min_size(ogmct_pieces(wanted, (size_t)cone.threads) * (size_t)cone.threads, most);
    cone.stride = (ogmct_pieces(pixels > rays ? pixels : rays, 16) | 1) * 16;
    return cone;
}

double ogmct_fourier_cone_slip(const ogmct_geometry *geometry)
{
    double furthest =
        ogmct_max(geometry->center_slice + 1, (double)geometry->slices - geometry->center_slice);
    return furthest * ogmct_plane_slip(geometry);
}

double ogmct_fourier_cone_effort(const ogmct_geometry *geometry)
{
    fourier_cone cone = lay_out(geometry);
    double effort = 0;
    for (const ogmct_zone *zone = cone.zones; zone < cone.zones + cone.zone_count; zone++)
        effort += (double)wide_count(zone) * ogmct_plane_effort(&cone.bands[WIDE]) +
                  (double)(zone->frequencies - wide_count(zone)) *
                      ogmct_plane_effort(&cone.bands[NARROW]);
    return effort / ((double)ogmct_image_size(geometry) * (double)geometry->views);
}

bool ogmct_suits_fourier_cone(const ogmct_geometry *geometry)
{
    return ogmct_is_cone(geometry->beam) && ogmct_is_circle(geometry) &&
           ogmct_fourier_cone_slip(geometry) <= HARMLESS_SLIP &&
           ogmct_fourier_cone_effort(geometry) < MOST_EFFORT;
}

static double count_bytes(const ogmct_geometry *geometry, size_t subsets)
{
    (void)subsets;
    fourier_cone cone = lay_out(geometry);
    double part = (double)cone.stride + (double)geometry->slices + (double)geometry->rows;
    return sizeof cone + ogmct_plane_bytes(&cone.bands[WIDE]) +
           ogmct_plane_bytes(&cone.bands[NARROW]) +
           sizeof(float) * (2 * (double)cone.batch * part + (double)geometry->columns +
                            cone.threads * (double)cone.room);
}

static void destroy(void *state)
{
    fourier_cone *cone = state;
    if (!cone)
        return;
    for (size_t i = 0; i < BANDS; i++)
        ogmct_plane_release(&cone->bands[i]);
    free(cone->planes);
    free(cone->of_slices);
    free(cone->of_rows);
    free(cone->gains);
    free(cone->rooms);
    free(cone);
}

static void *create(const ogmct_geometry *geometry, const ogmct_view_subsets *subsets,
                    const ogmct_processor *processor, ogmct_error *error)
{
    (void)subsets;
    fourier_cone *cone = ogmct_allocate(1, sizeof *cone, error);
    if (!cone)
        return NULL;
    *cone = lay_out(geometry);
    cone->kernel = processor->kernel;
    cone->planes =
        ogmct_allocate(2 * cone->batch, ogmct_product(cone->stride, sizeof(float)), error);
    cone->of_slices = ogmct_allocate(2 * cone->batch, geometry->slices * sizeof(float), error);
    cone->of_rows = ogmct_allocate(2 * cone->batch, geometry->rows * sizeof(float), error);
    cone->gains = ogmct_allocate(geometry->columns, sizeof(float), error);
    cone->rooms =
        ogmct_allocate((size_t)cone->threads, ogmct_product(cone->room, sizeof(float)), error);
    if (cone->planes && cone->of_slices && cone->of_rows && cone->gains && cone->rooms &&
        ogmct_build_plane(&cone->bands[WIDE], cone->kernel, cone->rooms, error) &&
        ogmct_build_plane(&cone->bands[NARROW], cone->kernel, cone->rooms, error))
        return cone;
    destroy(cone);
    return NULL;
}

/* A voxel's entries in one view add up to R / (L² × a ray's angles across and along z), at the
 * distance L from the source. FBP wants only the 1 / L². */
static void find_gains(const fourier_cone *cone, bool for_fbp)
{
    const ogmct_geometry *geometry = cone->geometry;
    double across = geometry->pitch / geometry->source_detector,
           along = ogmct_row_height(geometry) / geometry->source_origin / geometry->pixel;
    for (size_t c = 0; c < geometry->columns; c++) {
        double cosine =
            ogmct_is_curved(geometry->beam) ? 1 : cos(ogmct_fan_angle(geometry, (double)c));
        cone->gains[c] = (float)(for_fbp ? across * along * pow(cosine, 3) : geometry->pixel);
    }
}

/* A row's rays are longer for their slope. That is taken at a column half way out, which errs by
 * under 10⁻³ in the corners of a cone of 12°. */
static void find_factors(batch work, size_t index, bool for_fbp)
{
    const ogmct_geometry *geometry = work.cone->geometry;
    const ogmct_zone *zone = work.zone;
    size_t rows = ogmct_length(zone->rows), m = work.frequencies.begin + index;
    float *of_rows = work.cone->of_rows + 2 * index * rows;
    ogmct_factors_of_slices(geometry, zone, m,
                            work.cone->of_slices + 2 * index * ogmct_length(zone->slices));
    ogmct_factors_of_rows(geometry, zone, m, of_rows);
    double climb = ogmct_squared_climb(geometry, geometry->center + (double)geometry->columns / 4);
    for (size_t i = 0; !for_fbp && i < 2 * rows; i++)
        of_rows[i] *= (float)sqrt(
            1 + climb * pow((double)(zone->rows.begin + i % rows) - geometry->center_row, 2));
}

static float *own_room(const fourier_cone *cone)
{
    return cone->rooms + (size_t)omp_get_thread_num() * cone->room;
}

/* Shares a product of any size among the threads of the region that calls it. */
static void multiply(const fourier_cone *cone, ogmct_matrix_product whole)
{
    size_t depth = ogmct_pieces(whole.inputs, ogmct_pieces(whole.inputs, OGMCT_PRODUCT_DEPTH));
#pragma omp for schedule(dynamic)
    for (size_t first = 0; first < whole.length; first += OGMCT_PRODUCT_LENGTH)
        for (size_t done = 0; done < whole.inputs; done += depth) {
            ogmct_matrix_product part = whole;
            part.factors += done * whole.input_step;
            part.from += done * whole.from_stride + first;
            part.inputs = ogmct_min_size(depth, whole.inputs - done);
            part.to += first;
            part.length = ogmct_min_size(OGMCT_PRODUCT_LENGTH, whole.length - first);
            part.adds |= done > 0;
            part.room = own_room(cone);
            cone->kernel->multiply_matrix(&part);
        }
}

/* The zone's slices or rows, each of so many values, with their factors. */
typedef struct {
    ogmct_range some;
    size_t length;
    const float *factors;
} layers;

static layers layers_of(batch work, bool are_rows)
{
    const fourier_cone *cone = work.cone;
    return are_rows
               ? (layers){work.zone->rows, ogmct_ray_count(cone->geometry), cone->of_rows}
               : (layers){work.zone->slices, ogmct_pixel_count(cone->geometry), cone->of_slices};
}

static void carry(batch work, bool is_back, bool for_fbp, const float *from, float *to)
{
    const fourier_cone *cone = work.cone;
    size_t count = ogmct_length(work.frequencies);
    layers in = layers_of(work, is_back), out = layers_of(work, !is_back);
#pragma omp for schedule(static)
    for (size_t i = 0; i < count; i++)
        find_factors(work, i, for_fbp);
    multiply(cone,
             (ogmct_matrix_product){in.factors, ogmct_length(in.some), 1,
                                    from + in.some.begin * in.length, ogmct_length(in.some),
                                    in.length, cone->planes, 2 * count, cone->stride, in.length});
#pragma omp for schedule(dynamic)
    for (size_t i = 0; i < count; i++) {
        size_t m = work.frequencies.begin + i;
        float *real = cone->planes + 2 * i * cone->stride;
        (is_back ? ogmct_back_project_plane
                 : ogmct_project_plane)(&cone->bands[m < wide_count(work.zone) ? WIDE : NARROW],
                                        (ogmct_mellin_plane){ogmct_zone_frequency(work.zone, m),
                                                             {real, real + cone->stride},
                                                             cone->gains,
                                                             own_room(cone)});
    }
    multiply(cone, (ogmct_matrix_product){out.factors, 1, ogmct_length(out.some), cone->planes,
                                          2 * count, cone->stride, to + out.some.begin * out.length,
                                          ogmct_length(out.some), out.length, out.length, true});
}

static void apply(const fourier_cone *cone, bool is_back, bool for_fbp, const float *from,
                  float *to)
{
    find_gains(cone, for_fbp);
    ogmct_clear_floats(to, is_back ? ogmct_image_size(cone->geometry)
                                   : ogmct_data_size(cone->geometry));
#pragma omp parallel num_threads(cone->threads)
    for (const ogmct_zone *zone = cone->zones; zone < cone->zones + cone->zone_count; zone++)
        for (size_t first = 0; first < zone->frequencies; first += cone->batch)
            carry((batch){cone,
                          zone,
                          {first, ogmct_min_size(first + cone->batch, zone->frequencies)}},
                  is_back, for_fbp, from, to);
}

static void project(void *state, size_t subset, const float *image, float *sinograms)
{
    (void)subset;
    apply(state, false, false, image, sinograms);
}

static void back_project(void *state, size_t subset, bool for_fbp, const float *sinograms,
                         float *image)
{
    (void)subset;
    apply(state, true, for_fbp, sinograms, image);
}

const ogmct_operator ogmct_fourier_cone_operator = {count_bytes, create, destroy, project,
                                                    back_project};
