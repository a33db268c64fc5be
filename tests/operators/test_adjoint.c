#include "base/sum.h"
#include "support/orbits.h"

#include <string.h>

enum { FAMILIES = 6, SCANS = 72 * FAMILIES, SUBSETS = 3 };

/* Single slices, stacks, cones and other orbits; and parallel scans and fans for the Fourier
 * projector. */
static ogmct_geometry scan_of(uint64_t seed, ogmct_projector_kind *kind)
{
    uint64_t own = seed / FAMILIES;
    bool is_large = own % 7 == 0;
    *kind = seed % FAMILIES >= 4 ? OGMCT_FOURIER : OGMCT_DIRECT;
    switch (seed % FAMILIES) {
    case 0:
        return random_scan(own, is_large ? 330 : 90);
    case 1:
        return random_stack(own, is_large ? 150 : 30);
    case 2:
        return random_cone(own, is_large ? 40 : 20);
    case 3:
        return random_orbit(100 + own, 80);
    case 5:
        return own % 2 ? random_scan(own, is_large ? 200 : 60) : random_stack(own, 30);
    default: {
        ogmct_geometry scan =
            own % 2 ? random_scan(3 * own, is_large ? 330 : 90) : random_stack(3 * own, 30);
        scan.pitch /= ogmct_magnification(&scan);
        scan.beam = OGMCT_PARALLEL;
        ogmct_set_square(&scan, own < 6 ? own + 1 : scan.width);
        return scan;
    }
    }
}

static float *garbage(size_t count)
{
    return memset(new_floats(count), 0xFF, count * sizeof(float));
}

/* Values of one sign make running sums grow, and are held to the product itself. Returns whether
 * any ray met the image. */
static bool check_adjoint(ogmct_projector *projector, uint64_t seed, bool is_positive)
{
    assert_succeeds(projector);
    const ogmct_geometry *scan = ogmct_projector_geometry(projector);
    ogmct_random random = ogmct_random_stream(seed, 1);
    size_t pixels = ogmct_image_size(scan), rays = ogmct_data_size(scan);
    float *x = random_floats(&random, pixels, is_positive ? 0 : -1, 1),
          *y = random_floats(&random, rays, is_positive ? 0 : -1, 1), *ax = garbage(rays),
          *aty = garbage(pixels);
    ogmct_project(projector, x, ax);
    ogmct_back_project(projector, y, aty);
    ogmct_projector_destroy(projector);
    double product = ogmct_dot(rays, ax, y);
    assert_near(ogmct_dot(pixels, x, aty), product,
                is_positive ? 1e-6 * product : 1e-5 * ogmct_norm(rays, ax) * ogmct_norm(rays, y));
    return product != 0;
}

TEST(back_projection_is_the_transpose_for_every_operator_and_kernel)
{
    size_t tried = 0, seen = 0;
    for (const char *const *name = (const char *[]){"portable", "avx2", "avx512", NULL}; *name;
         name++) {
        const ogmct_kernel *kernel = ogmct_kernel_find(*name, &problem);
        for (uint64_t seed = 0; kernel && seed < SCANS; seed++, tried++) {
            ogmct_projector_kind kind;
            ogmct_geometry scan = scan_of(seed, &kind);
            seen += check_adjoint(ogmct_projector_create_of_kind(&scan, kernel, kind, &problem),
                                  seed, kind == OGMCT_DIRECT && seed / FAMILIES % 8 < 4);
        }
        for (uint64_t seed = 0; kernel && seed < SCANS / FAMILIES; seed++, tried++) {
            ogmct_geometry cone = random_cone(seed, 20);
            seen += check_adjoint(
                ogmct_projector_create_of_kind(&cone, kernel, OGMCT_FOURIER, &problem), seed,
                false);
        }
    }
    assert_between((double)seen, 0.95 * (double)tried, (double)tried);
}

/* The subset's views of whole sinograms, compact. */
static float *gather(const ogmct_geometry *scan, const ogmct_view_subsets *subsets, size_t subset,
                     const float *whole)
{
    float *compact = new_floats(ogmct_data_size(scan)), *next = compact;
    for (size_t line = 0; line < scan->rows * scan->views; line++)
        if (subsets->subset_of[line % scan->views] == subset) {
            memcpy(next, whole + line * scan->columns, scan->columns * sizeof *whole);
            next += scan->columns;
        }
    return compact;
}

static void check_subsets(const ogmct_geometry *scan, uint64_t seed)
{
    ogmct_projector *projector = ogmct_projector_create_on(
        scan, (ogmct_processor){ogmct_kernel_find(NULL, &problem)}, SUBSETS, &problem);
    assert_succeeds(projector);
    const ogmct_view_subsets *subsets = ogmct_projector_subsets(projector);
    ogmct_random random = ogmct_random_stream(seed, 2);
    size_t pixels = ogmct_image_size(scan), rays = ogmct_data_size(scan), covered = 0;
    float *x = random_floats(&random, pixels, 0, 1), *y = random_floats(&random, rays, 0, 1),
          *ax = projections_of(scan, NULL, x), *aty = new_floats(pixels);
    for (size_t subset = 0; subset < SUBSETS; subset++) {
        size_t count = scan->rows * ogmct_subset_size(subsets, subset) * scan->columns;
        float *part = garbage(count), *image = garbage(pixels);
        const float *expected = gather(scan, subsets, subset, ax);
        ogmct_project_subset(projector, subset, x, part);
        /* Single slices go through other kernels when they are whole. */
        assert_at_most(ogmct_distance(count, part, expected),
                       ogmct_crosses_slices(scan) ? 0 : 2e-5 * ogmct_norm(count, expected));
        ogmct_back_project_subset(projector, subset, gather(scan, subsets, subset, y), image);
        ogmct_add_scaled(pixels, aty, 1, image);
        covered += count;
    }
    ogmct_projector_destroy(projector);
    assert_int_equal(covered, rays);
    assert_at_most(ogmct_distance(pixels, aty, back_projection_of(scan, NULL, y)),
                   1e-5 * ogmct_norm(pixels, aty));
}

TEST(subsets_add_up_to_the_whole)
{
    for (uint64_t seed = 0; seed < SCANS / 2; seed++) {
        ogmct_projector_kind kind;
        ogmct_geometry scan = scan_of(seed, &kind);
        if (kind == OGMCT_DIRECT)
            check_subsets(&scan, seed);
    }
}

/* A window's image within zeros. */
static float *moved(const ogmct_geometry *from, const float *image, const ogmct_geometry *to)
{
    float *found = new_floats(ogmct_image_size(to));
    ogmct_region at = ogmct_shared_region(to, from);
    for (size_t row = 0; row < ogmct_slice_count(from) * from->height; row++)
        memcpy(found +
                   (row / from->height * to->height + at.rows.begin + row % from->height) *
                       to->width +
                   at.columns.begin,
               image + row * from->width, from->width * sizeof *image);
    return found;
}

/* The Fourier projector's matrix depends a little on the size of its grid. */
static void check_window(ogmct_geometry square, ogmct_projector_kind kind, uint64_t seed)
{
    square.is_masked = false;
    ogmct_geometry window = random_window(square, seed);
    ogmct_random random = ogmct_random_stream(seed, 4);
    float *x = random_floats(&random, ogmct_image_size(&window), 0, 1),
          *projected[] = {garbage(ogmct_data_size(&square)), garbage(ogmct_data_size(&square))};
    for (int i = 0; i < 2; i++) {
        ogmct_projector *projector = ogmct_projector_create_of_kind(
            i ? &window : &square, ogmct_kernel_find(NULL, &problem), kind, &problem);
        assert_succeeds(projector);
        ogmct_project(projector, i ? x : moved(&window, x, &square), projected[i]);
        check_adjoint(projector, seed, false);
    }
    size_t rays = ogmct_data_size(&square);
    assert_at_most(ogmct_distance(rays, projected[1], projected[0]),
                   (kind == OGMCT_DIRECT ? 1e-4 : 0.03) * ogmct_norm(rays, projected[0]));
}

TEST(an_oblong_off_the_axis_projects_as_that_part_of_a_square)
{
    for (uint64_t seed = 0; seed < SCANS; seed++) {
        ogmct_projector_kind kind;
        ogmct_geometry scan = scan_of(seed, &kind);
        if (kind == OGMCT_DIRECT || scan.beam == OGMCT_PARALLEL)
            check_window(scan, kind, seed);
    }
}

int main(void)
{
    return RUN_CASES(CASE(back_projection_is_the_transpose_for_every_operator_and_kernel),
                     CASE(subsets_add_up_to_the_whole),
                     CASE(an_oblong_off_the_axis_projects_as_that_part_of_a_square));
}
