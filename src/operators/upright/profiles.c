#include "operators/upright/profiles.h"

#include "base/memory.h"

#include <omp.h>
#include <stdlib.h>

enum { GROUP = OGMCT_GROUP_BUNDLES, LEAST_PANEL_SHIFT = 7 };

struct ogmct_profiles {
    const ogmct_geometry *geometry;
    int panel_shift, margin;
    ogmct_group *groups; /* in the bundles' order */
    size_t count;
    int threads;
    double *integrals; /* [thread][columns + 1] */
};

/* The most bins between the landings of a tile's middle and of any other point in it. */
static double tile_reach(const ogmct_geometry *geometry)
{
    double radius = OGMCT_CELLS * sqrt(0.5) * geometry->pixel;
    if (geometry->beam == OGMCT_PARALLEL)
        return radius / geometry->pitch;

    /* The last tiles overhang the image by less than their diagonal. */
    double clearance = geometry->source_origin - ogmct_corner_radius(geometry) - 2 * radius;
    if (clearance <= 0)
        return INFINITY;
    double widest = ogmct_max(fabs(ogmct_fan_angle(geometry, -0.5)),
                              fabs(ogmct_fan_angle(geometry, (double)geometry->columns - 0.5)));
    double stretch = geometry->beam == OGMCT_FAN ? 1 / (cos(widest) * cos(widest)) : 1;
    return radius / clearance * stretch * geometry->source_detector / geometry->pitch;
}

static size_t panel_count(const ogmct_profiles *profiles, const ogmct_bundle *bundle)
{
    return ((bundle->bins + (size_t)2 * OGMCT_EDGES) >> profiles->panel_shift) + 1;
}

static size_t slope_count(const ogmct_profiles *profiles, size_t panels)
{
    return (panels << profiles->panel_shift) + 2 * (size_t)profiles->margin;
}

static size_t value_count(const ogmct_profiles *profiles, size_t panels)
{
    return slope_count(profiles, panels) + panels * (slope_count(profiles, 1) + 1);
}

/* The bin edge from which a panel is counted. */
static size_t origin_edge(const ogmct_profiles *profiles, const ogmct_bundle *bundle, size_t panel)
{
    size_t middle = ((2 * panel + 1) << (profiles->panel_shift - 1)) - OGMCT_EDGES;
    return ogmct_min_size(middle, bundle->bins);
}

static void copy_fields(ogmct_group *group, size_t i, const ogmct_bundle *bundle)
{
    group->base[i] = bundle->base;
    group->base_step[i] = bundle->base_step;
    group->depth[i] = bundle->depth;
    group->depth_step[i] = bundle->depth_step;
    group->first_edge[i] = bundle->edges[0];
    group->last_edge[i] = bundle->edges[bundle->bins];
    group->sine[i] = bundle->sine;
    group->cosine[i] = bundle->cosine;
    group->center[i] = bundle->center;
}

static bool create_group(const ogmct_profiles *profiles, const ogmct_bundle *bundles, size_t count,
                         ogmct_group *group, ogmct_error *error)
{
    *group = (ogmct_group){.bundles = bundles,
                           .count = count,
                           .panel_shift = profiles->panel_shift,
                           .margin = profiles->margin};
    for (size_t i = 0; i < GROUP; i++)
        copy_fields(group, i, &bundles[ogmct_min_size(i, count - 1)]);

    size_t used = 0, lead = (size_t)profiles->margin + OGMCT_EDGES;
    for (size_t i = 0; i < count; i++) {
        size_t panels = panel_count(profiles, &bundles[i]);
        group->slopes_at[i] = (int)(used + lead);
        group->intercepts_at[i] = (int)(used + slope_count(profiles, panels) + lead);
        used += value_count(profiles, panels);
        group->origins_at[i] = (int)(used - panels);
    }
    group->values = ogmct_allocate(used + OGMCT_WIDEST_WINDOW, sizeof(float), error);
    return group->values != NULL;
}

static bool create_groups(ogmct_profiles *profiles, const ogmct_bundles *bundles,
                          ogmct_error *error)
{
    for (ogmct_range next = ogmct_bundles_alike(bundles, 0, GROUP); next.begin < next.end;
         next = ogmct_bundles_alike(bundles, next.end, GROUP))
        if (!create_group(profiles, &bundles->items[next.begin], next.end - next.begin,
                          &profiles->groups[profiles->count++], error))
            return false;
    return true;
}

ogmct_profiles *ogmct_profiles_create(const ogmct_geometry *geometry, const ogmct_bundles *bundles,
                                      ogmct_error *error)
{
    ogmct_profiles *profiles = ogmct_allocate(1, sizeof *profiles, error);
    if (!profiles)
        return NULL;
    profiles->geometry = geometry;
    profiles->threads = omp_get_max_threads();
    double reach = ogmct_min(tile_reach(geometry), (double)geometry->columns) + 2;
    profiles->margin = (int)ogmct_max(reach, OGMCT_WIDEST_WINDOW);
    profiles->panel_shift = LEAST_PANEL_SHIFT;
    while (1 << profiles->panel_shift < 2 * profiles->margin)
        profiles->panel_shift++;

    profiles->groups = ogmct_allocate(bundles->count / GROUP + 2, sizeof(ogmct_group), error);
    profiles->integrals =
        ogmct_allocate((size_t)profiles->threads, (geometry->columns + 1) * sizeof(double), error);
    if (profiles->groups && profiles->integrals && create_groups(profiles, bundles, error))
        return profiles;
    ogmct_profiles_destroy(profiles);
    return NULL;
}

void ogmct_profiles_destroy(ogmct_profiles *profiles)
{
    if (!profiles)
        return;
    for (size_t i = 0; profiles->groups && i < profiles->count; i++)
        free(profiles->groups[i].values);
    free(profiles->groups);
    free(profiles->integrals);
    free(profiles);
}

ogmct_groups ogmct_profiles_groups(const ogmct_profiles *profiles)
{
    return (ogmct_groups){profiles->groups, profiles->count};
}

static void fill_transpose_slopes(const ogmct_bundle *bundle, const float *projections,
                                  float *slopes)
{
    const float *first = projections + bundle->first_ray;
    float scale = (float)bundle->gain_scale;
    if (bundle->is_reversed)
        for (size_t bin = 0; bin < bundle->bins; bin++)
            slopes[bin] = *(first - bin) * scale * bundle->gains[bin];
    else
        for (size_t bin = 0; bin < bundle->bins; bin++)
            slopes[bin] = first[bin] * scale * bundle->gains[bin];
}

static void fill_fbp_slopes(const ogmct_bundle *bundle, double pixel, const float *projections,
                            float *slopes)
{
    for (size_t bin = 0; bin < bundle->bins; bin++)
        slopes[bin] = (float)(projections[ogmct_bundle_ray(bundle, bin)] *
                              ogmct_fbp_gain(bundle, bin, pixel));
}

OGMCT_CLONED
static void fill_intercepts(const ogmct_profiles *profiles, const ogmct_group *group, size_t member,
                            double *integral)
{
    const ogmct_bundle *bundle = &group->bundles[member];
    const double *edges = bundle->edges;
    const float *slopes = ogmct_group_panel(group, member, 0).slopes;
    double sum = integral[0] = 0;
    for (size_t bin = 0; bin < bundle->bins; bin++)
        integral[bin + 1] = sum += slopes[bin] * (edges[bin + 1] - edges[bin]);

    int bins = (int)bundle->bins, panels = (int)panel_count(profiles, bundle);
    for (int panel = 0; panel < panels; panel++) {
        ogmct_profile_panel out = ogmct_group_panel(group, member, panel);
        size_t middle = origin_edge(profiles, bundle, (size_t)panel);
        *out.origin = (float)edges[middle];
        double origin = *out.origin, level = integral[middle];
        int bin = (panel << group->panel_shift) - OGMCT_EDGES - group->margin;
        int end = bin + (int)slope_count(profiles, 1), last = end < bins ? end : bins;
        for (; bin < 0; bin++)
            out.intercepts[bin] = (float)-level;
        for (; bin < last; bin++)
            out.intercepts[bin] =
                (float)(integral[bin] - level - slopes[bin] * (edges[bin] - origin));
        for (; bin < end; bin++)
            out.intercepts[bin] = (float)(sum - level);
    }
}

void ogmct_profiles_fill(ogmct_profiles *profiles, ogmct_groups groups, bool for_fbp,
                         const float *projections)
{
#pragma omp parallel for schedule(dynamic, 4) num_threads(profiles->threads)
    for (size_t i = 0; i < groups.count * GROUP; i++) {
        const ogmct_group *group = &groups.items[i / GROUP];
        size_t member = i % GROUP;
        if (member >= group->count)
            continue;
        float *slopes = ogmct_group_panel(group, member, 0).slopes;
        if (for_fbp)
            fill_fbp_slopes(&group->bundles[member], profiles->geometry->pixel, projections,
                            slopes);
        else
            fill_transpose_slopes(&group->bundles[member], projections, slopes);
        size_t thread = (size_t)omp_get_thread_num();
        fill_intercepts(profiles, group, member,
                        profiles->integrals + thread * (profiles->geometry->columns + 1));
    }
}
