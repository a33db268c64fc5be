#include "estimate/padding/hull.h"

#include "base/least_squares.h"
#include "base/numeric.h"

#include <string.h>

/* A shadow has so many dark columns in a row. Its edge may fade for as many beyond those. */
enum { LEAST_WIDTH = 2, FADING = 3 };
/* A disc's edge is found from the columns within this part of its shadow's width, and its rim's
 * value from those within three times as much. */
#define EDGE_PART 0.012
enum { LEAST_EDGE_COLUMNS = 3, LEAST_TANGENTS = 8 };
/* Columns: how far the tangents may typically lie from a disc that fits. */
#define MOST_MISFIT 0.6
/* Pixels: one is free if any of it lies within. */
#define HALF_DIAGONAL 0.71

ogmct_shadows ogmct_shadows_in(const ogmct_grid *grid, const ogmct_measurements *rows, size_t row)
{
    size_t first = row * ogmct_ray_count(&rows->geometry);
    return (ogmct_shadows){grid, rows->geometry, rows->data + first, rows->weights + first};
}

/* One end of a view, whose columns are counted inwards. */
typedef struct {
    const ogmct_shadows *shadows;
    size_t view;
    bool is_last;
} end;

/* Those of view 0, then those of view 1, and so on. */
static end end_at(const ogmct_shadows *shadows, size_t index)
{
    return (end){shadows, index / 2, index % 2};
}

static double column_of(end from, double inward)
{
    return from.is_last ? (double)from.shadows->geometry.columns - 1 - inward : inward;
}

static size_t ray_of(end from, size_t inward)
{
    return from.view * from.shadows->geometry.columns + (size_t)column_of(from, (double)inward);
}

/* The first column of the shadow; all of them if there is none. What has no weight may be dark. */
static size_t find_shadow(end from)
{
    const ogmct_shadows *shadows = from.shadows;
    for (size_t inward = 0, dark = 0; inward < shadows->geometry.columns; inward++) {
        size_t i = ray_of(from, inward);
        dark =
            shadows->data[i] > shadows->grid->faintest || shadows->weights[i] == 0 ? dark + 1 : 0;
        if (dark == LEAST_WIDTH)
            return inward + 1 - LEAST_WIDTH;
    }
    return shadows->geometry.columns;
}

/* The points p with outward · p ≤ distance. */
typedef struct {
    double x, y, distance;
} half_plane;

static half_plane within_ray(end from, double inward)
{
    ogmct_ray ray = ogmct_ray_at(&from.shadows->geometry, from.view, column_of(from, inward));
    double x = from.is_last ? ray.dy : -ray.dy, y = from.is_last ? -ray.dx : ray.dx;
    return (half_plane){x, y, x * ray.x + y * ray.y};
}

static size_t edge_columns(end from, size_t first)
{
    size_t other = find_shadow((end){from.shadows, from.view, !from.is_last}),
           columns = from.shadows->geometry.columns;
    double width = (double)columns - (double)first - (double)other,
           wanted = ogmct_max(ceil(EDGE_PART * width), LEAST_EDGE_COLUMNS);
    return first > 0 && width > 8 * wanted ? (size_t)wanted : 0;
}

/* Near the edge of a round object, the square of a line integral grows in proportion to the depth.
 * The first column is left out, since it may be only partly in the shadow. */
static bool find_tangent(end from, half_plane *tangent)
{
    size_t first = find_shadow(from), count = edge_columns(from, first);
    ogmct_small_system squares = {2};
    for (size_t i = 1; i <= count; i++) {
        size_t ray = ray_of(from, first + i);
        if (from.shadows->weights[ray] == 0)
            return false;
        ogmct_add_point(&squares, (double)i, pow(from.shadows->data[ray], 2));
    }
    ogmct_small_solution line = ogmct_solve_small(&squares);
    double edge = line.values[1] > 0 ? -line.values[0] / line.values[1] : -INFINITY;
    *tangent = within_ray(from, (double)first + ogmct_clamp(edge, -1, 1));
    return count > 0;
}

/* The part that rays near the disc's edge lose on each unit of their chord. */
static double rim_value(const ogmct_shadows *shadows, const ogmct_disc *disc)
{
    double lost = 0, length = 0;
    for (size_t index = 0; index < 2 * shadows->geometry.views; index++) {
        end from = end_at(shadows, index);
        size_t first = find_shadow(from), count = edge_columns(from, first);
        for (size_t i = first + count; i < first + 3 * count; i++) {
            half_plane ray = within_ray(from, (double)i);
            double offset = ray.distance - ray.x * disc->x - ray.y * disc->y;
            if (shadows->weights[ray_of(from, i)] > 0 && offset < disc->radius) {
                lost += shadows->data[ray_of(from, i)];
                length += 2 * sqrt(ogmct_max(disc->radius * disc->radius - offset * offset, 0));
            }
        }
    }
    return length > 0 ? lost / length : 0;
}

/* Each tangent says that outward · centre + radius = distance. */
bool ogmct_fit_disc(const ogmct_shadows *shadows, ogmct_disc *disc)
{
    ogmct_small_system tangents = {3};
    half_plane tangent;
    for (size_t index = 0; index < 2 * shadows->geometry.views; index++)
        if (find_tangent(end_at(shadows, index), &tangent))
            ogmct_add_equation(&tangents, (const double[]){tangent.x, tangent.y, 1},
                               tangent.distance);
    ogmct_small_solution best = ogmct_solve_small(&tangents);
    double count = tangents.equations,
           column = shadows->geometry.pitch / ogmct_magnification(&shadows->geometry);
    /* Tangents from one direction leave the centre open. */
    bool is_settled = ogmct_min(best.stiffness[0], best.stiffness[1]) > 1e-3 * count;
    if (count < LEAST_TANGENTS || !is_settled ||
        best.residual > count * pow(MOST_MISFIT * column, 2))
        return false;
    *disc = (ogmct_disc){best.values[0], best.values[1], best.values[2]};
    disc->rim = rim_value(shadows, disc);
    return disc->rim > 0;
}

/* The stretch of a row that stays free, by the x of its pixels' centres. */
typedef struct {
    double left, right;
} stretch;

static void keep_stretch(const ogmct_geometry *solved, stretch kept, unsigned char *is_free)
{
    double middle = ogmct_axis_column(solved);
    size_t begin = (size_t)ogmct_clamp(ceil(kept.left / solved->pixel + middle), 0,
                                       (double)solved->width),
           past = (size_t)ogmct_clamp(floor(kept.right / solved->pixel + middle) + 1, (double)begin,
                                      (double)solved->width);
    memset(is_free, 0, begin);
    memset(is_free + past, 0, solved->width - past);
}

static double height_of(const ogmct_geometry *solved, size_t row)
{
    return (ogmct_axis_row(solved) - (double)row) * solved->pixel;
}

static void keep_to_disc(const ogmct_geometry *solved, const ogmct_disc *disc,
                         unsigned char *is_free)
{
    for (size_t row = 0; row < solved->height; row++) {
        double square = pow(disc->radius + HALF_DIAGONAL * solved->pixel, 2) -
                        pow(height_of(solved, row) - disc->y, 2),
               half = square > 0 ? sqrt(square) : -1;
        keep_stretch(solved, (stretch){disc->x - half, disc->x + half},
                     is_free + row * solved->width);
    }
}

static void keep_to_half_plane(const ogmct_geometry *solved, half_plane kept,
                               unsigned char *is_free)
{
    for (size_t row = 0; row < solved->height; row++) {
        double room =
                   kept.distance + HALF_DIAGONAL * solved->pixel - kept.y * height_of(solved, row),
               limit = room / ogmct_max(fabs(kept.x), 1e-12);
        keep_stretch(solved, kept.x > 0 ? (stretch){-INFINITY, limit} : (stretch){-limit, INFINITY},
                     is_free + row * solved->width);
    }
}

/* A shadow that runs off the detector sets no limit there, and neither does a view with none. */
void ogmct_keep_to_shadows(const ogmct_shadows *shadows, unsigned char *is_free)
{
    const ogmct_grid *grid = shadows->grid;
    ogmct_disc disc;
    if (grid->support == OGMCT_SUPPORT_DISC && ogmct_fit_disc(shadows, &disc)) {
        keep_to_disc(&grid->solved, &disc, is_free);
        return;
    }
    for (size_t index = 0;
         ogmct_goes_by_shadows(grid->support) && index < 2 * shadows->geometry.views; index++) {
        end from = end_at(shadows, index);
        size_t first = find_shadow(from);
        if (first >= FADING && first < shadows->geometry.columns)
            keep_to_half_plane(&grid->solved, within_ray(from, (double)first - FADING), is_free);
    }
}
