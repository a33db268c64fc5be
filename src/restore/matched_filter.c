#include "restore/matched_filter.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "restore/probe.h"
#include "restore/tile.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

/* The largest of n normal values is about √(2 ln n). Trying several probes adds this much. */
#define FOR_PROBES 0.75
/* Pixels over which the noise's size is averaged, and over which an edge's misfit reaches. */
#define NOISE_BLUR 6.0
#define EDGE_BLUR 2.0
/* Of what no probe claims, all that is smoother than the first blur comes back, so that the mean of
 * a region is not biased; and that part of what is smoother than the second. */
#define COARSE_BLUR 4.0
#define FINE_BLUR 0.7
#define FINE_PART 0.05F

/* Fitting a segment tries yet more, and a wide spot is at first taken only if it is plain. */
#define FOR_FITTING 0.3
#define PLAIN 3

/* A probe, and by how many deviations its threshold is raised. */
typedef struct {
    ogmct_probe probe;
    double caution;
} attempt;

/* Plain spots come first, so that they are not drawn out into lines; and faint ones last, so that
 * a crack does not become a blot. */
static const attempt attempts[] = {{{0.6, 1}},
                                   {{1.1, 1}, PLAIN},
                                   {{2, 1}, PLAIN},
                                   {{3.5, 1}, PLAIN},
                                   {{0.6, 7}},
                                   {{0.6, 18}, FOR_FITTING},
                                   {{1.3, 18}, FOR_FITTING},
                                   {{1.1, 1}},
                                   {{2, 1}},
                                   {{3.5, 1}}};

/* The first five last as long as the tile, and are turned together. */
enum {
    KEPT,
    LOST,
    NOISE,
    SCALE,
    EDGES,
    LASTING,
    BLURRED_KEPT = LASTING,
    BLURRED_LOST,
    BLURRED_NOISE,
    DETAIL,
    SUMS,
    WITHHELD,
    COVER,
    PLANES
};
enum { HALO = OGMCT_LONGEST_SEGMENT / 2, CORE = OGMCT_TILE - 2 * HALO };

typedef struct {
    ogmct_sides sides;
    double pixels; /* of the whole slice */
    float *planes[PLANES];
    bool is_transposed;
} tile;

static size_t area_of(const tile *own)
{
    return own->sides.width * own->sides.height;
}

static void transpose(tile *own)
{
    for (int i = 0; i < LASTING; i++) {
        float *turned = own->planes[SUMS];
        ogmct_transpose_tile(own->sides, own->planes[i], turned);
        own->planes[SUMS] = own->planes[i];
        own->planes[i] = turned;
    }
    own->sides = (ogmct_sides){own->sides.height, own->sides.width};
    own->is_transposed = !own->is_transposed;
}

/* Noise is stronger behind dense parts, so it is divided by its local size. Dividing by the largest
 * value first keeps the squares within a float. Returns whether there is any. */
OGMCT_CLONED static bool measure_scale(const tile *own)
{
    float *noise = own->planes[NOISE], *scale = own->planes[SCALE], *sums = own->planes[SUMS],
          *cover = own->planes[COVER], largest = 0;
    size_t area = area_of(own);
#pragma omp simd reduction(max : largest)
    for (size_t j = 0; j < area; j++)
        largest = fabsf(noise[j]) > largest ? fabsf(noise[j]) : largest;
    if (largest == 0)
        return false;
#pragma omp simd
    for (size_t j = 0; j < area; j++) {
        cover[j] = noise[j] != 0 ? 1 : 0;
        sums[j] = (noise[j] / largest) * (noise[j] / largest);
    }
    ogmct_blur_tile(own->sides, NOISE_BLUR, sums, scale);
    ogmct_blur_tile(own->sides, NOISE_BLUR, cover, sums);
#pragma omp simd
    for (size_t j = 0; j < area; j++) {
        float size = noise[j] != 0 ? largest * sqrtf(scale[j] / sums[j]) : 0;
        scale[j] = size;
        noise[j] = size > 0 ? noise[j] / size : 0;
    }
    return true;
}

static inline float length_of(float right, float down)
{
    return (float)sqrt((double)right * right + (double)down * down);
}

/* The slope, spread out so that beside a lone step it peaks at the step's height. */
OGMCT_CLONED static void measure_edges(const tile *own)
{
    size_t width = own->sides.width, height = own->sides.height, last = width - 1;
    float gain = (float)(sqrt(2 * OGMCT_PI) * EDGE_BLUR / 2);
    for (size_t row = 0; row < height; row++) {
        const float *kept = own->planes[KEPT] + row * width, *above = row > 0 ? kept - width : kept,
                    *below = row + 1 < height ? kept + width : kept;
        float *slopes = own->planes[SUMS] + row * width;
#pragma omp simd
        for (size_t x = 1; x < last; x++)
            slopes[x] = gain * length_of(kept[x + 1] - kept[x - 1], below[x] - above[x]);
        slopes[0] = gain * length_of(kept[last > 0] - kept[0], below[0] - above[0]);
        slopes[last] =
            gain * length_of(kept[last] - kept[last - (last > 0)], below[last] - above[last]);
    }
    ogmct_blur_tile(own->sides, EDGE_BLUR, own->planes[SUMS], own->planes[EDGES]);
}

/* A blur lowers a small feature as well as the noise. So a spot gets the blur of what that took
 * too: Tukey's twicing. A line is averaged along itself instead, and is blurred less. */
static inline void find_detail(const tile *own, ogmct_probe probe)
{
    float *detail = own->planes[DETAIL], *again = own->planes[SUMS];
    ogmct_blur_tile(own->sides, probe.width / 2, own->planes[LOST], detail);
    if (probe.length > 1)
        return;
    ogmct_blur_tile(own->sides, probe.width / 2, detail, again);
    for (size_t j = 0; j < area_of(own); j++)
        detail[j] += detail[j] - again[j];
}

/* The narrowest probe has an independent place at each pixel, and a wider one has fewer. */
static double threshold_for(const tile *own, ogmct_probe probe)
{
    double places = own->pixels * pow(attempts[0].probe.width / probe.width, 2);
    return sqrt(2 * log(ogmct_max(places, 1))) + FOR_PROBES;
}

OGMCT_CLONED static void try_probe(const tile *own, attempt tried)
{
    ogmct_probe probe = tried.probe;
    float *const *planes = own->planes, *sums = planes[SUMS], *cover = planes[COVER],
                 *withheld = planes[WITHHELD], *lost = planes[LOST], *kept = planes[KEPT];
    const float *scale = planes[SCALE], *edges = planes[EDGES];
    size_t area = area_of(own);
    float share = ogmct_least_share(probe);
#pragma omp simd
    for (size_t j = 0; j < area; j++)
        sums[j] = scale[j] > 0
                      ? lost[j] / scale[j] * ogmct_clearance(fabsf(lost[j]), share * edges[j])
                      : 0;
    ogmct_blur_tile(own->sides, probe.width, sums, planes[BLURRED_LOST]);
    ogmct_blur_tile(own->sides, probe.width, planes[NOISE], planes[BLURRED_NOISE]);
    ogmct_blur_tile(own->sides, probe.width, kept, planes[BLURRED_KEPT]);
    find_detail(own, probe);
    memset(sums, 0, area * sizeof *sums);
    memset(withheld, 0, area * sizeof *withheld);
    memset(cover, 0, area * sizeof *cover);
    ogmct_probed probed = {own->sides,
                           planes[BLURRED_KEPT],
                           planes[BLURRED_LOST],
                           planes[BLURRED_NOISE],
                           scale,
                           planes[DETAIL],
                           edges,
                           kept,
                           threshold_for(own, probe) + tried.caution};
    if (!ogmct_try_probe(probe, &probed, (ogmct_canvas){sums, withheld, cover}))
        return;
#pragma omp simd
    for (size_t j = 0; j < area; j++) {
        float overlap = cover[j] > 1 ? cover[j] : 1;
        kept[j] += (sums[j] - withheld[j]) / overlap;
        lost[j] -= sums[j] / overlap;
    }
}

static void search_tile(tile *own)
{
    measure_edges(own);
    for (size_t i = 0; i < OGMCT_COUNT(attempts); i++) {
        try_probe(own, attempts[i]);
        if (attempts[i].probe.length > 1) {
            transpose(own);
            try_probe(own, attempts[i]);
        }
    }
    if (own->is_transposed)
        transpose(own);
}

/* The penalty flattens only steps below the noise. Beside higher ones, the residual is the misfit
 * of pixels or of starved rays, which a blur would spread. */
OGMCT_CLONED static void give_rest(const tile *own)
{
    float *lost = own->planes[LOST], *coarse = own->planes[SUMS], *fine = own->planes[COVER],
          *flattened = own->planes[DETAIL];
    const float *edges = own->planes[EDGES], *scale = own->planes[SCALE];
    for (size_t j = 0; j < area_of(own); j++)
        flattened[j] =
            edges[j] < scale[j] ? lost[j] * (1 - edges[j] / scale[j] * (edges[j] / scale[j])) : 0;
    ogmct_blur_tile(own->sides, COARSE_BLUR, flattened, coarse);
    ogmct_blur_tile(own->sides, FINE_BLUR, flattened, fine);
    for (size_t j = 0; j < area_of(own); j++)
        own->planes[KEPT][j] += coarse[j] + FINE_PART * (fine[j] - coarse[j]);
}

static size_t tiles_along(size_t length)
{
    return length <= OGMCT_TILE ? 1 : ogmct_pieces(length - 2 * (size_t)HALO, CORE);
}

/* The tiles of a slice are equal, and overlap by two halos or a little more. */
static size_t side_for(size_t length)
{
    return length <= OGMCT_TILE
               ? length
               : ogmct_pieces(length - 2 * (size_t)HALO, tiles_along(length)) + 2 * (size_t)HALO;
}

static size_t start_of(size_t length, size_t index)
{
    return ogmct_min_size(index * (side_for(length) - 2 * (size_t)HALO), length - side_for(length));
}

/* The pixels that a tile speaks for. */
static ogmct_range core_of(size_t length, size_t index)
{
    return (ogmct_range){index > 0 ? start_of(length, index) + HALO : 0,
                         index + 1 < tiles_along(length) ? start_of(length, index + 1) + HALO
                                                         : length};
}

static void work_on_tile(tile *own, const ogmct_geometry *geometry, size_t index,
                         ogmct_evidence evidence, float *found)
{
    size_t side = own->sides.width, width = geometry->width, height = geometry->height,
           across = tiles_along(width), bands = tiles_along(height),
           slice = index / (across * bands), down = index / across % bands, right = index % across,
           top = start_of(height, down), left = start_of(width, right);
    const float *sources[] = {
        [KEPT] = evidence.kept, [LOST] = evidence.lost, [NOISE] = evidence.noise};
    for (size_t i = 0; i < OGMCT_COUNT(sources); i++)
        for (size_t row = 0; row < own->sides.height; row++)
            memcpy(own->planes[i] + row * side,
                   sources[i] + (slice * height + top + row) * width + left, side * sizeof(float));
    bool has_noise = measure_scale(own);
    if (has_noise)
        search_tile(own);
    if (has_noise && evidence.is_last)
        give_rest(own);
    ogmct_range rows = core_of(height, down), columns = core_of(width, right);
    for (size_t row = rows.begin; row < rows.end; row++)
        for (size_t x = columns.begin, j = (slice * height + row) * width + x; x < columns.end;
             x++, j++)
            found[j] = own->planes[KEPT][(row - top) * side + x - left] - evidence.kept[j];
}

bool ogmct_find_features(const ogmct_geometry *geometry, ogmct_evidence evidence, float *found,
                         ogmct_error *error)
{
    ogmct_sides sides = {side_for(geometry->width), side_for(geometry->height)};
    size_t area = sides.width * sides.height,
           tiles = tiles_along(geometry->width) * tiles_along(geometry->height);
    float *room =
        ogmct_allocate((size_t)omp_get_max_threads(), PLANES * area * sizeof *room, error);
    if (!room)
        return false;
#pragma omp parallel for schedule(dynamic)
    for (size_t index = 0; index < ogmct_slice_count(geometry) * tiles; index++) {
        tile own = {sides, (double)evidence.pixels};
        for (size_t i = 0; i < PLANES; i++)
            own.planes[i] = room + ((size_t)omp_get_thread_num() * PLANES + i) * area;
        work_on_tile(&own, geometry, index, evidence, found);
    }
    free(room);
    return true;
}

double ogmct_matched_filter_bytes(const ogmct_geometry *geometry)
{
    return (double)omp_get_max_threads() * PLANES * sizeof(float) *
           (double)(side_for(geometry->width) * side_for(geometry->height));
}
