#include "device/parameters.h"
#include "model/cost_steps.h"
#include "penalty/device_penalty.h"

_Static_assert(sizeof(size_t) == sizeof(uint64_t), "a kernel reads the subsets' views as they are");

static const ogmct_geometry *geometry_of(const ogmct_terms *terms)
{
    return ogmct_projector_geometry(terms->projector);
}

static ogmct_tiling data_tiling(const ogmct_terms *terms, size_t views)
{
    return ogmct_data_tiling(ogmct_projector_processor(terms->projector), geometry_of(terms),
                             views);
}

#define RAYS(access, array)                                                                        \
    OGMCT_OPERAND(access, array, data_tiling(terms, geometry_of(terms)->views), 0)
#define VOXELS(access, array)                                                                      \
    OGMCT_OPERAND(access, array, ogmct_projector_tiling(terms->projector), 0)

static void run(const ogmct_terms *terms, ogmct_launch launch)
{
    ogmct_device_map(ogmct_device_of(terms), launch);
    ogmct_device_end(ogmct_device_of(terms));
}

static double sum_over_rays(const ogmct_terms *terms, const char *kernel, ogmct_ray_scalars rays,
                            float *values, const float *other)
{
    ogmct_tiling tiling = data_tiling(terms, geometry_of(terms)->views), lines = tiling;
    lines.width = 1;
    for (size_t piece = 0; piece < ogmct_piece_count(&tiling); piece++) {
        rays.views = (int)ogmct_planes_in(&tiling, piece);
        ogmct_device_launch(
            ogmct_device_of(terms),
            &(ogmct_launch){kernel,
                            OGMCT_SPAN(rays),
                            {OGMCT_OPERAND(OGMCT_UPDATES, values, tiling, piece),
                             OGMCT_OPERAND(OGMCT_READS, terms->weights, tiling, piece),
                             OGMCT_OPERAND(OGMCT_READS, terms->subdomain.is_own, lines, piece),
                             OGMCT_OPERAND(OGMCT_READS, other, tiling, piece)},
                            ogmct_entries_in(&tiling, piece)});
    }
    return ogmct_device_sum(ogmct_device_of(terms));
}

static ogmct_shares sum_over_data(const ogmct_terms *terms, const char *kernel, ogmct_mix mix,
                                  float *values, const float *other)
{
    const ogmct_geometry *geometry = geometry_of(terms);
    ogmct_halo halo = terms->subdomain.rows;
    ogmct_ray_scalars rays = {
        (int)geometry->columns,          0,    (int)halo.before, (int)(geometry->rows - halo.after),
        terms->subdomain.is_own != NULL, true, (float)mix.old_x, (float)mix.old_y};
    ogmct_shares shares = {sum_over_rays(terms, kernel, rays, values, other)};
    rays.is_own = false;
    if (rays.has_flags || halo.before + halo.after > 0)
        shares.others = sum_over_rays(terms, kernel, rays, values, other);
    return shares;
}

static ogmct_shares weigh_residual(const ogmct_terms *terms, float *at_x)
{
    return sum_over_data(terms, "weigh_residual", (ogmct_mix){0}, at_x, terms->data);
}

/* A launch takes the views that share a piece of the subset's sinograms, and one of the whole's. */
static void weigh(const ogmct_terms *terms, ogmct_weighing how, float *values)
{
    const size_t *views = how.subsets->views + how.subsets->starts[how.subset];
    ogmct_tiling own = data_tiling(terms, ogmct_subset_size(how.subsets, how.subset)),
                 whole = data_tiling(terms, geometry_of(terms)->views);
    size_t most = whole.planes_in_piece;
    for (size_t first = 0, end = 0; first < own.planes; first = end) {
        size_t piece = first / most, other = views[first] / most;
        while (end < own.planes && end / most == piece && views[end] / most == other)
            end++;
        ogmct_weighing_scalars scalars = {(int)own.width,      (int)(end - first),
                                          (int)(first % most), (int)ogmct_planes_in(&own, piece),
                                          (int)(other * most), (int)ogmct_planes_in(&whole, other),
                                          how.scale,           how.data != NULL,
                                          how.anchor != NULL};
        ogmct_device_launch(
            ogmct_device_of(terms),
            &(ogmct_launch){"weigh_views",
                            OGMCT_SPAN(scalars),
                            {OGMCT_OPERAND(OGMCT_UPDATES, values, own, piece),
                             OGMCT_TABLE(views + first, end - first),
                             OGMCT_OPERAND(OGMCT_READS, terms->weights, whole, other),
                             OGMCT_OPERAND(OGMCT_READS, how.data, whole, other),
                             OGMCT_OPERAND(OGMCT_READS, how.anchor, whole, other)},
                            own.runs * (end - first) * own.width});
    }
    ogmct_device_end(ogmct_device_of(terms));
}

static void begin_mix(const ogmct_terms *terms, ogmct_mix mix, const float *at_x, float *at_y)
{
    ogmct_ray_scalars scalars = {.old_x = (float)mix.old_x, .old_y = (float)mix.old_y};
    run(terms, (ogmct_launch){"begin_mix",
                              OGMCT_SPAN(scalars),
                              {RAYS(OGMCT_UPDATES, at_y), RAYS(OGMCT_READS, at_x)}});
}

static ogmct_shares finish_mix(const ogmct_terms *terms, ogmct_mix mix, const float *at_x,
                               float *at_y)
{
    return sum_over_data(terms, "finish_mix", mix, at_y, at_x);
}

static void copy_sinograms(const ogmct_terms *terms, float *to, const float *from)
{
    run(terms, (ogmct_launch){"copy_floats",
                              OGMCT_SPAN((int){0}),
                              {RAYS(OGMCT_WRITES, to), RAYS(OGMCT_READS, from)}});
}

static ogmct_device_penalty penalty_of(const ogmct_terms *terms, const ogmct_neighbourhood *around)
{
    return (ogmct_device_penalty){ogmct_device_of(terms), ogmct_projector_tiling(terms->projector),
                                  &terms->penalty, around};
}

static double penalize(const ogmct_terms *terms, const ogmct_neighbourhood *around,
                       ogmct_range slices, float *gradient)
{
    return ogmct_device_penalty_evaluate(penalty_of(terms, around), slices, gradient);
}

static double penalize_below(const ogmct_terms *terms, const ogmct_neighbourhood *around)
{
    return ogmct_device_penalty_below(penalty_of(terms, around));
}

static void finish_estimate(const ogmct_terms *terms, const ogmct_neighbourhood *around,
                            const float *anchor, float scale, float *gradient)
{
    ogmct_device_penalty_add_slopes(penalty_of(terms, around), anchor, scale, gradient);
    ogmct_device_end(ogmct_device_of(terms));
}

static void keep_largest(const ogmct_terms *terms, float *largest, const float *values)
{
    run(terms, (ogmct_launch){"keep_largest",
                              OGMCT_SPAN((int){0}),
                              {VOXELS(OGMCT_UPDATES, largest), VOXELS(OGMCT_READS, values)}});
}

static void multiply(const ogmct_terms *terms, const float *a, const float *b, float *product)
{
    run(terms, (ogmct_launch){"multiply",
                              OGMCT_SPAN((int){0}),
                              {VOXELS(OGMCT_READS, a), VOXELS(OGMCT_READS, b),
                               VOXELS(OGMCT_WRITES, product)}});
}

const ogmct_cost_steps ogmct_device_cost_steps = {
    weigh_residual, weigh,          begin_mix,       finish_mix,   copy_sinograms,
    penalize,       penalize_below, finish_estimate, keep_largest, multiply};
