#include "estimate/single_slice.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "geometry/pose.h"

#include <string.h>

/* Each costs a reading of one turn. */
enum { MOST_SLICES = 4 };
/* A turn with less than this part of the darkest one's shadow is passed over. */
#define FAINTEST 0.25

/* In steps: a view whose nearest is further off than this was not measured. */
#define FURTHEST_VIEW 0.75

static double span_of(const ogmct_geometry *helix)
{
    return helix->angles[helix->views - 1] - helix->angles[0];
}

bool ogmct_has_slice_sinograms(const ogmct_geometry *geometry)
{
    if (ogmct_orbit_of(geometry) != OGMCT_HELIX)
        return ogmct_is_circle(geometry) || geometry->lifts;
    for (size_t view = 1; view < geometry->views; view++)
        if ((geometry->angles[view] - geometry->angles[view - 1]) * span_of(geometry) < 0)
            return false;
    return true;
}

/* Half the way along z over which a slice is used: while it is seen, but from a short scan's angle
 * to a turn. */
static double reach_of(const ogmct_geometry *helix)
{
    double feed = fabs(helix->feed),
           fan = ogmct_fan_angle(helix, (double)helix->columns) - ogmct_fan_angle(helix, 0),
           seen = (double)helix->rows * helix->row_pitch / ogmct_magnification(helix);
    return ogmct_clamp(seen, feed * (0.5 + fan / (2 * OGMCT_PI)), feed) / 2;
}

static size_t nearest_view(const ogmct_geometry *helix, double z)
{
    double sense = helix->feed * span_of(helix);
    size_t low = 0, high = helix->views - 1;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        *((ogmct_lift_of(helix, middle) - z) * sense < 0 ? &low : &high) = middle;
    }
    return fabs(ogmct_lift_of(helix, low) - z) < fabs(ogmct_lift_of(helix, high) - z) ? low : high;
}

static ogmct_range views_around(const ogmct_geometry *helix, double z)
{
    size_t one = nearest_view(helix, z - reach_of(helix)),
           other = nearest_view(helix, z + reach_of(helix));
    return ogmct_join((ogmct_range){one, one + 1}, (ogmct_range){other, other + 1});
}

double ogmct_mass_in_views(const ogmct_measurements *raw, ogmct_range views)
{
    double sum = 0;
    for (size_t row = 0; row < raw->geometry.rows; row++)
        for (size_t i = views.begin * raw->geometry.columns; i < views.end * raw->geometry.columns;
             i++) {
            float y = raw->data[row * ogmct_ray_count(&raw->geometry) + i];
            sum += isnan(y) ? 0 : y;
        }
    return fabs(sum);
}

static double shadow_at(const ogmct_geometry *helix, const ogmct_measurements *raw, double z)
{
    return ogmct_mass_in_views(raw, views_around(helix, z));
}

/* Every slice of the volume that has all its views, and lies whole turns from the middle of those.
 */
static ogmct_ssrb_slices all_slices(const ogmct_geometry *helix)
{
    double start = ogmct_lift_of(helix, 0), end = ogmct_lift_of(helix, helix->views - 1),
           feed = fabs(helix->feed), reach = ogmct_min(reach_of(helix), fabs(end - start) / 2),
           least = ogmct_min(start, end) + reach, most = ogmct_max(start, end) - reach;
    double low = ogmct_clamp(ogmct_slice_height(helix, 0), least, most),
           high = ogmct_clamp(ogmct_slice_height(helix, (double)helix->slices - 1), least, most),
           on_each_side = floor(ogmct_min((high - low) / feed, (double)helix->views) / 2);
    return (ogmct_ssrb_slices){1 + 2 * (size_t)on_each_side, (low + high) / 2 - on_each_side * feed,
                               feed};
}

static double height_of(ogmct_ssrb_slices slices, size_t index)
{
    return slices.first + (double)index * slices.spacing;
}

ogmct_ssrb_slices ogmct_choose_ssrb_slices(const ogmct_geometry *helix,
                                           const ogmct_measurements *raw)
{
    ogmct_ssrb_slices all = all_slices(helix);
    double darkest = 0;
    for (size_t i = 0; i < all.count; i++)
        darkest = ogmct_max(darkest, shadow_at(helix, raw, height_of(all, i)));
    ogmct_range shaded = {0, all.count};
    while (shadow_at(helix, raw, height_of(all, shaded.begin)) < FAINTEST * darkest)
        shaded.begin++;
    while (shadow_at(helix, raw, height_of(all, shaded.end - 1)) < FAINTEST * darkest)
        shaded.end--;
    size_t step = ogmct_pieces(ogmct_length(shaded), MOST_SLICES),
           count = ogmct_pieces(ogmct_length(shaded), step);
    return (ogmct_ssrb_slices){
        count, height_of(all, (shaded.begin + shaded.end - 1 - (count - 1) * step) / 2),
        (double)step * all.spacing};
}

/* Where a view was dropped, the one beside it fills in, with no weight. */
static void take_slice(const ogmct_measurements *turn, double z, size_t slice,
                       const ogmct_measurements *sample)
{
    const ogmct_geometry *helix = &turn->geometry, *circle = &sample->geometry;
    double step = fabs(span_of(helix)) / (double)helix->views,
           turns = round((helix->angles[0] - circle->angles[0]) / (2 * OGMCT_PI));
    for (size_t view = 0; view < circle->views; view++) {
        double angle = circle->angles[view] + 2 * OGMCT_PI * turns;
        size_t own =
                   nearest_view(helix, helix->feed * (angle - helix->zero_angle) / (2 * OGMCT_PI)),
               row = (size_t)ogmct_clamp(helix->center_row + 0.5 +
                                             (z - ogmct_lift_of(helix, own)) *
                                                 ogmct_magnification(helix) / helix->row_pitch,
                                         0, (double)helix->rows - 1),
               from = (row * helix->views + own) * helix->columns,
               to = (slice * circle->views + view) * circle->columns;
        memcpy(sample->data + to, turn->data + from, circle->columns * sizeof(float));
        if (fabs(helix->angles[own] - angle) <= FURTHEST_VIEW * step)
            memcpy(sample->weights + to, turn->weights + from, circle->columns * sizeof(float));
    }
}

bool ogmct_load_ssrb(ogmct_context *context, const ogmct_loader *loader, ogmct_ssrb_slices slices,
                     ogmct_measurements *sample)
{
    const ogmct_geometry *helix = &loader->layout.geometry;
    ogmct_geometry circle =
        ogmct_in_plane(ogmct_select_views(*helix, views_around(helix, slices.first)));
    circle.rows = slices.count;
    circle.row_pitch = slices.spacing * ogmct_magnification(helix);
    circle.center_row = -slices.first / slices.spacing;
    bool is_loaded = ogmct_measurements_allocate(sample, circle, context->error);
    for (size_t i = 0; is_loaded && i < slices.count; i++) {
        ogmct_measurements turn;
        is_loaded = ogmct_load_part(context, loader, ogmct_select_all(helix->rows),
                                    views_around(helix, height_of(slices, i)), &turn);
        if (is_loaded)
            take_slice(&turn, height_of(slices, i), i, sample);
        ogmct_measurements_release(&turn);
    }
    return is_loaded;
}

ogmct_geometry ogmct_largest_ssrb(const ogmct_geometry *helix)
{
    ogmct_geometry circle = ogmct_in_plane(*helix);
    ogmct_ssrb_slices all = all_slices(helix);
    circle.rows = ogmct_min_size(all.count, MOST_SLICES);
    circle.views = 0;
    for (size_t i = 0; i < all.count; i++)
        circle.views = (size_t)ogmct_max(
            (double)circle.views, (double)ogmct_length(views_around(helix, height_of(all, i))));
    return circle;
}

double ogmct_ssrb_bytes(const ogmct_loader *loader)
{
    ogmct_geometry circle = ogmct_largest_ssrb(&loader->layout.geometry);
    return 2 * ogmct_data_bytes(&circle) +
           ogmct_part_bytes(loader, loader->layout.geometry.rows, circle.views);
}
