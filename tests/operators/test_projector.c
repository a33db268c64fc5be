#include "base/sum.h"
#include "operators/entries.h"
#include "support/scans.h"

#include <omp.h>

/* So many single slices, then stacks and cones by turns. */
enum { SLICES = 120, SCANS = 180 };

typedef struct {
    ogmct_geometry scan;
    size_t pixels, rays;
    float *x, *y;
} trial;

/* Values are of one sign for some seeds, where running sums grow, and of both for the others. */
static trial new_trial(uint64_t seed)
{
    ogmct_random random = ogmct_random_stream(seed, 1);
    trial t = {.scan = seed < SLICES ? random_scan(seed, seed % 7 ? 90 : 330)
                       : seed % 2    ? random_stack(seed / 2, seed % 7 ? 30 : 150)
                                     : random_cone(seed / 2, seed % 7 ? 20 : 40)};
    t.pixels = ogmct_image_size(&t.scan);
    t.rays = ogmct_data_size(&t.scan);
    t.x = random_floats(&random, t.pixels, seed % 8 < 4 ? 0 : -1, 1);
    t.y = random_floats(&random, t.rays, seed % 8 < 4 ? 0 : -1, 1);
    return t;
}

static void check_vector_kernel(const char *kernel)
{
    if (!ogmct_kernel_find(kernel, &problem))
        skip();
    for (uint64_t seed = 0; seed < SCANS; seed++) {
        trial t = new_trial(seed);
        assert_at_most(relative_error(t.rays, projections_of(&t.scan, kernel, t.x),
                                      projections_of(&t.scan, "portable", t.x)),
                       1e-5);
        assert_at_most(relative_error(t.pixels, back_projection_of(&t.scan, kernel, t.y),
                                      back_projection_of(&t.scan, "portable", t.y)),
                       1e-5);
    }
}

TEST(avx2_agrees_with_portable_c)
{
    check_vector_kernel("avx2");
}

TEST(avx512_agrees_with_portable_c)
{
    check_vector_kernel("avx512");
}

typedef struct {
    const trial *given;
    float *ax, *aty;
} products;

static void multiply_entry(void *context, size_t ray, size_t pixel, double length)
{
    const products *sums = context;
    assert_true(length > 0);
    sums->ax[ray] += (float)(length * sums->given->x[pixel]);
    sums->aty[pixel] += (float)(length * sums->given->y[ray]);
}

TEST(the_kernels_apply_the_matrix_that_is_written_out)
{
    for (uint64_t seed = 0; seed < SCANS; seed++) {
        trial t = new_trial(seed);
        products sums = {&t, new_floats(t.rays), new_floats(t.pixels)};
        assert_succeeds(ogmct_visit_entries(&t.scan, multiply_entry, &sums, &problem));
        assert_at_most(relative_error(t.rays, projections_of(&t.scan, "portable", t.x), sums.ax),
                       1e-5);
        assert_at_most(
            relative_error(t.pixels, back_projection_of(&t.scan, "portable", t.y), sums.aty), 1e-5);
    }
}

TEST(the_512_phantom_projects_to_its_line_integrals)
{
    ogmct_shapes head = shipped_phantom("shepp-logan", 512, 0.03);
    for (ogmct_beam beam = OGMCT_PARALLEL; beam <= OGMCT_FAN_ARC; beam++) {
        ogmct_geometry scan = scan_512(beam);
        float *projected = projections_of(&scan, NULL, drawing_of(&head, &scan));
        assert_at_most(
            relative_error(ogmct_ray_count(&scan), projected, line_integrals_of(&head, &scan)),
            0.005);
    }
}

TEST(a_wide_fan_stays_accurate)
{
    ogmct_geometry scan = plain_scan(OGMCT_FAN_ARC, 200, 1, 24);
    scan.source_origin = 145;
    scan.source_detector = 290;
    ogmct_shapes shape = disc(5, -3, 90, 1);
    float *projected = projections_of(&scan, NULL, drawing_of(&shape, &scan));
    assert_at_most(
        relative_error(ogmct_ray_count(&scan), projected, line_integrals_of(&shape, &scan)), 0.005);
}

/* The formulas of docs/geometry.md. */
static double landing(const ogmct_geometry *scan, double a, double x, double y)
{
    double u = x * cos(a) + y * sin(a), ahead = scan->source_origin - x * sin(a) + y * cos(a);
    if (scan->beam != OGMCT_PARALLEL)
        u = scan->source_detector * (scan->beam == OGMCT_FAN ? u / ahead : atan(u / ahead));
    return scan->center + u / scan->pitch;
}

TEST(an_off_centre_point_lands_where_the_formulas_say)
{
    for (ogmct_beam beam = OGMCT_PARALLEL; beam <= OGMCT_FAN_ARC; beam++) {
        ogmct_geometry scan = plain_scan(beam, 65, 3, 1);
        set_angles(&scan, 48, 0, 7.5);
        scan.center += 4.3;
        float *image = new_floats(ogmct_pixel_count(&scan));
        image[10 * 65 + 47] = 1;
        const float *view = projections_of(&scan, NULL, image);
        for (size_t i = 0; i < scan.views; i++, view += scan.columns) {
            double mass = 0, moment = 0;
            for (size_t column = 0; column < scan.columns; column++) {
                assert_true(view[column] >= 0);
                mass += view[column];
                moment += view[column] * (double)column;
            }
            assert_near(moment / mass, landing(&scan, scan.angles[i], (47 - 32) * 3, (32 - 10) * 3),
                        0.07);
        }
    }
}

TEST(results_do_not_depend_on_the_thread_count)
{
    int usual = omp_get_max_threads();
    for (uint64_t seed = 0; seed < SCANS; seed += seed < 21 || seed > SLICES ? 7 : 105) {
        trial t = new_trial(seed);
        omp_set_num_threads(1);
        float *ax = projections_of(&t.scan, NULL, t.x),
              *aty = back_projection_of(&t.scan, NULL, t.y);
        for (int threads = 2; threads <= 8; threads += 3) {
            omp_set_num_threads(threads);
            assert_memory_equal(projections_of(&t.scan, NULL, t.x), ax, t.rays * sizeof *ax);
            assert_memory_equal(back_projection_of(&t.scan, NULL, t.y), aty,
                                t.pixels * sizeof *aty);
        }
    }
    omp_set_num_threads(usual);
}

TEST(the_mask_is_the_inscribed_circle)
{
    ogmct_geometry scan = plain_scan(OGMCT_PARALLEL, 37, 1, 9);
    scan.is_masked = true;
    ogmct_random random = ogmct_random_stream(3, 0);
    float *image =
        back_projection_of(&scan, NULL, random_floats(&random, ogmct_ray_count(&scan), 1, 2));
    for (int row = 0; row < 37; row++)
        for (int column = 0; column < 37; column++)
            assert_int_equal(image[row * 37 + column] > 0, hypot(row - 18, column - 18) <= 18.5);
}

int main(void)
{
    return RUN_CASES(
        CASE(avx2_agrees_with_portable_c), CASE(avx512_agrees_with_portable_c),
        CASE(the_kernels_apply_the_matrix_that_is_written_out),
        CASE(the_512_phantom_projects_to_its_line_integrals), CASE(a_wide_fan_stays_accurate),
        CASE(an_off_centre_point_lands_where_the_formulas_say),
        CASE(results_do_not_depend_on_the_thread_count), CASE(the_mask_is_the_inscribed_circle));
}
