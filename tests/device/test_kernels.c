/* The kernels against the CPU's, on random scans that are cut up in random ways. */
#include "base/sum.h"
#include "model/cost.h"
#include "operators/fbp/fbp.h"
#include "solve/device_check.h"
#include "support/devices.h"
#include "support/files.h"
#include "support/orbits.h"

enum { FAMILIES = 4, SCANS = 40 * FAMILIES };

static ogmct_geometry scan_of(uint64_t seed)
{
    uint64_t own = seed / FAMILIES;
    return seed % FAMILIES == 0   ? random_scan(own, 90)
           : seed % FAMILIES == 1 ? random_stack(own, 30)
           : seed % FAMILIES == 2 ? random_cone(own, 36)
                                  : random_orbit(100 + own, 40);
}

/* By turns: as the device has them; the least buffers that hold the scan; and short launches. */
static ogmct_processor cut_up(ogmct_device *device, ogmct_device_limits whole,
                              const ogmct_geometry *scan, uint64_t seed)
{
    size_t way = seed / FAMILIES % 3;
    device->limits = whole;
    device->limits.work = way == 2 ? 3 * (double)ogmct_image_size(scan) : whole.work;
    device->limits.buffer = way == 1 ? 64 : whole.buffer;
    while (!ogmct_fits_device(device, scan))
        device->limits.buffer += device->limits.buffer / 4;
    device->cache.limit = way == 1 ? 12 * device->limits.buffer : whole.memory;
    ogmct_processor processor =
        ogmct_processor_for(ogmct_kernel_find(NULL, &problem), device, scan);
    processor.slices_in_piece = way == 2 ? 1 + seed % 19 : processor.slices_in_piece;
    return processor;
}

static float *garbage(size_t count)
{
    return memset(new_floats(count), 0xFF, count * sizeof(float));
}

typedef struct {
    float *projected, *back_projected, *for_fbp;
} products;

static products multiply(ogmct_projector *projector, size_t subset, const float *x, const float *y)
{
    assert_succeeds(projector);
    const ogmct_geometry *scan = ogmct_projector_geometry(projector);
    products found = {garbage(ogmct_data_size(scan)), garbage(ogmct_image_size(scan)),
                      new_floats(ogmct_image_size(scan))};
    ogmct_project_subset(projector, subset, x, found.projected);
    ogmct_back_project_subset(projector, subset, y, found.back_projected);
    if (ogmct_is_upright(scan) && subset == 0)
        ogmct_fbp_back_project(projector, y, found.for_fbp);
    assert_succeeds(ogmct_device_is_well(ogmct_projector_processor(projector)->device, &problem));
    return found;
}

static void check_projector(const ogmct_geometry *scan, ogmct_processor processor, uint64_t seed)
{
    size_t subsets = seed / FAMILIES % 2 ? 3 : 1, subset = seed % subsets,
           voxels = ogmct_image_size(scan);
    ogmct_projector *own = ogmct_projector_create_on(scan, processor, subsets, &problem),
                    *cpu = ogmct_projector_create_on(scan, (ogmct_processor){processor.kernel},
                                                     subsets, &problem);
    ogmct_random random = ogmct_random_stream(seed, 1);
    double low = seed / FAMILIES % 4 < 2 ? 0 : -1;
    const float *x = random_floats(&random, voxels, low, 1),
                *y = random_floats(&random, ogmct_data_size(scan), low, 1);
    products found = multiply(own, subset, x, y), again = multiply(own, subset, x, y),
             expected = multiply(cpu, subset, x, y);
    size_t rays =
        scan->rows * ogmct_subset_size(ogmct_projector_subsets(own), subset) * scan->columns;
    ogmct_projector_destroy(own);
    ogmct_projector_destroy(cpu);
    assert_at_most(relative_error(rays, found.projected, expected.projected), 5e-5);
    assert_at_most(relative_error(voxels, found.back_projected, expected.back_projected), 5e-5);
    assert_at_most(relative_error(voxels, found.for_fbp, expected.for_fbp), 5e-5);
    double product = ogmct_dot(rays, found.projected, y);
    assert_near(ogmct_dot(voxels, x, found.back_projected), product,
                low == 0 ? 2e-6 * product
                         : 1e-5 * ogmct_norm(rays, found.projected) * ogmct_norm(rays, y));
    assert_memory_equal(found.projected, again.projected, rays * sizeof(float));
    assert_memory_equal(found.back_projected, again.back_projected, voxels * sizeof(float));
}

static void try_scans(size_t count,
                      void (*check)(const ogmct_geometry *, ogmct_processor, uint64_t))
{
    ogmct_device *device = open_test_device();
    ogmct_device_limits whole = device->limits;
    for (uint64_t seed = 0; seed < count + count / 4; seed++) {
        ogmct_geometry scan = seed < count ? scan_of(seed) : random_window(scan_of(seed), seed);
        check(&scan, cut_up(device, whole, &scan, seed), seed);
    }
    assert_int_equal(device->cache.piece_count + device->cache.kept_count, 0);
    ogmct_device_close(device);
}

TEST(the_projector_is_the_cpus_has_its_transpose_and_repeats)
{
    try_scans(SCANS, check_projector);
}

/* The rays see only the last slices, so the others take no memory. */
TEST(offsets_hold_past_two_thousand_million_voxels)
{
#ifdef OGMCT_SANITIZED
    skip();
#endif
    enum { SIZE = 256, SEEN = 300, BEFORE = 33000 };
    ogmct_geometry top = plain_scan(OGMCT_CONE, SIZE, 1, 2);
    top.rows = 8, top.row_pitch = top.pitch, top.center_row = 3.5;
    top.slices = SEEN, top.center_slice = SEEN - 20;
    ogmct_geometry tall = top;
    tall.slices += BEFORE, tall.center_slice += BEFORE;
    float *image = ogmct_allocate_lazily(ogmct_image_size(&tall), sizeof *image, &problem),
          *found = garbage(ogmct_data_size(&tall));
    if (!image)
        skip();
    ogmct_random random = ogmct_random_stream(1, 0);
    const float *seen = random_floats(&random, ogmct_image_size(&top), 0, 1);
    memcpy((float *)keep(image) + BEFORE * ogmct_pixel_count(&tall), seen,
           ogmct_image_size(&top) * sizeof *seen);
    ogmct_device *device = open_test_device();
    ogmct_projector *projector =
        ogmct_projector_create_on(&tall, ogmct_processor_for(NULL, device, &tall), 1, &problem);
    assert_succeeds(projector);
    ogmct_project(projector, image, found);
    ogmct_projector_destroy(projector);
    ogmct_device_close(device);
    assert_at_most(relative_error(ogmct_data_size(&top), found, projections_of(&top, NULL, seen)),
                   1e-5);
}

static void check_fbp(const ogmct_geometry *scan, ogmct_processor processor, uint64_t seed)
{
    ogmct_random random = ogmct_random_stream(seed, 3);
    size_t voxels = ogmct_image_size(scan);
    float *y = random_floats(&random, ogmct_data_size(scan), 0, 1),
          *images[] = {garbage(voxels), garbage(voxels)};
    bool is_long = ogmct_is_cone(scan->beam) && ogmct_is_circle(scan) && seed % 8 > 3;
    ogmct_fbp_options options = {(ogmct_window)(seed % 3), .goes_on = {is_long, is_long}};
    for (size_t i = 0; i < 2; i++, processor.device = NULL) {
        ogmct_projector *projector = ogmct_projector_create_on(scan, processor, 1, &problem);
        assert_succeeds(projector && ogmct_fbp(projector, options, y, images[i], &problem));
        ogmct_projector_destroy(projector);
    }
    assert_at_most(relative_error(voxels, images[0], images[1]), 1e-4);
}

TEST(fbp_is_the_cpus)
{
    try_scans(SCANS / 2, check_fbp);
}

static ogmct_penalty random_penalty(ogmct_random *random, uint64_t seed)
{
    return (ogmct_penalty){{(ogmct_potential_kind)(seed % 5), pow(10, uniform(random, -2, 1.5)),
                            uniform(random, 1, 1.9)},
                           uniform(random, 0.5, 50),
                           seed % 3 ? uniform(random, 0.2, 2) : 0,
                           seed % 2 ? OGMCT_FILTERS : OGMCT_PAIRS,
                           uniform(random, 0, 1),
                           seed % 7 ? 0 : 0.8,
                           uniform(random, 0, 3),
                           {seed % 6 % 4, {0.2, 0.5, 0.7}, 0.4}};
}

/* Returns the cost's parts. */
static ogmct_cost_parts evaluate(ogmct_terms terms, const ogmct_geometry *scan,
                                 ogmct_processor processor, float *x, float *gradients[2])
{
    terms.projector = ogmct_projector_create_on(scan, processor, 1, &problem);
    ogmct_cost *cost = terms.projector ? ogmct_cost_create(&terms, &problem) : NULL;
    assert_succeeds(cost);
    ogmct_cost_enter_device(cost, x);
    ogmct_cost_add_penalty(cost, x, ogmct_cost_evaluate_data(cost, x, gradients[0]), gradients[1]);
    ogmct_cost_leave_device(cost, x);
    ogmct_cost_parts parts = ogmct_cost_parts_at_x(cost);
    ogmct_cost_destroy(cost);
    ogmct_projector_destroy(terms.projector);
    return parts;
}

static void check_cost(const ogmct_geometry *scan, ogmct_processor processor, uint64_t seed)
{
    ogmct_random random = ogmct_random_stream(seed, 2);
    size_t voxels = ogmct_image_size(scan), rays = ogmct_data_size(scan),
           halo = ogmct_slice_count(scan) > 2 && scan->rows > 2;
    unsigned char *flags = (unsigned char *)new_floats(voxels + rays);
    for (size_t i = 0; i < voxels + rays; i++)
        flags[i] = uniform(&random, 0, 1) < 0.9;
    float *x = random_floats(&random, voxels, 0, 1),
          *found[] = {garbage(voxels), new_floats(voxels)},
          *expected[] = {garbage(voxels), new_floats(voxels)};
    ogmct_terms terms = {NULL,
                         random_floats(&random, rays, -1, 0),
                         random_floats(&random, rays, 0, 1),
                         random_penalty(&random, seed / FAMILIES),
                         flags,
                         {{halo, halo},
                          {halo, halo},
                          0,
                          seed % 3 ? random_floats(&random, voxels, 0, 1) : NULL,
                          .is_own = seed % 5 ? NULL : flags + voxels}};
    ogmct_cost_parts own = evaluate(terms, scan, processor, x, found),
                     cpu = evaluate(terms, scan, (ogmct_processor){processor.kernel}, x, expected);
    assert_relative(own.data, cpu.data, 1e-5);
    assert_relative(own.penalty, cpu.penalty, 1e-5);
    assert_at_most(relative_error(voxels, found[0], expected[0]), 5e-5);
    assert_at_most(relative_error(voxels, found[1], expected[1]), 1e-5);
}

TEST(the_cost_of_a_slab_is_the_cpus_under_every_penalty)
{
    try_scans(SCANS, check_cost);
}

TEST(the_first_check_passes_and_runs_every_kernel)
{
    ogmct_device *device = open_test_device();
    assert_succeeds(ogmct_check_device(device, ogmct_kernel_find(NULL, &problem), &problem));
    size_t kernels = 0;
    for (const char *at = read_bytes(KERNEL_SOURCE, NULL); (at = strstr(at, "\nKERNEL(")); at++)
        kernels++;
    assert_int_equal(device->queue.kernel_count, kernels);
    ogmct_device_close(device);
}

int main(void)
{
    if (!has_test_device())
        return SKIPPED;
    return RUN_CASES(CASE(the_first_check_passes_and_runs_every_kernel),
                     CASE(the_projector_is_the_cpus_has_its_transpose_and_repeats),
                     CASE(offsets_hold_past_two_thousand_million_voxels), CASE(fbp_is_the_cpus),
                     CASE(the_cost_of_a_slab_is_the_cpus_under_every_penalty));
}
