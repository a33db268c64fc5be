/* The Fourier projector of a cone, against the direct one. */
#include "base/statistics.h"
#include "estimate/calibration.h"
#include "operators/fbp/fbp.h"
#include "operators/fourier/cone.h"
#include "operators/fourier/fourier.h"
#include "support/scans.h"

#include <omp.h>

/* A whole turn of a cube, with that half-angle. */
static ogmct_geometry cube_scan(size_t size, double degrees)
{
    ogmct_geometry scan = plain_scan(OGMCT_CONE, size, 1, 3 * size / 2);
    scan.source_origin = (double)size / 2 / sin(degrees * OGMCT_DEGREE);
    scan.source_detector = 2 * scan.source_origin;
    scan.rows = scan.slices = size;
    scan.pitch = scan.row_pitch = 2;
    scan.columns = size + 8;
    scan.center = ((double)scan.columns - 1) / 2;
    scan.center_row = scan.center_slice = ((double)size - 1) / 2;
    scan.is_masked = true;
    return scan;
}

/* Curved and offset detectors, uneven short scans, other pitches, and slabs far from the plane. */
static ogmct_geometry varied_scan(uint64_t seed)
{
    ogmct_random random = ogmct_random_stream(seed, 7);
    ogmct_geometry scan = cube_scan(48 + seed, uniform(&random, 3, 12));
    double unit = uniform(&random, 0.1, 3), height = seed % 3 == 2 ? uniform(&random, -90, 90) : 0;
    scan.beam = seed % 2 ? OGMCT_CONE_ARC : OGMCT_CONE;
    set_angles(&scan, 23, uniform(&random, -400, 400), seed % 4 ? -9.3 : 33);
    scan.center += uniform(&random, -15, 15);
    scan.slices = 30 + seed;
    scan.pixel = unit;
    scan.pitch = unit * uniform(&random, 1.4, 2.8);
    scan.row_pitch = unit * uniform(&random, 1.4, 2.8);
    scan.source_origin *= unit;
    scan.source_detector *= unit;
    scan.center_slice = (double)scan.slices / 2 + uniform(&random, -5, 5) - height;
    scan.center_row += uniform(&random, -2, 2) - height * unit * 2 / scan.row_pitch;
    if (seed % 5 == 4)
        scan = ogmct_cropped(scan, (ogmct_region){{10, 47}, {3, 36}});
    return scan;
}

/* A blob off the axis, with waves along z that fade towards its ends. */
static float *smooth_image(const ogmct_geometry *scan)
{
    float *image = new_floats(ogmct_image_size(scan));
    for (size_t j = 0; j < ogmct_image_size(scan); j++) {
        size_t row = j / scan->width % scan->height, slice = j / ogmct_pixel_count(scan);
        double x = (double)(j % scan->width) - 19, y = (double)row - 17;
        image[j] = (float)(exp(-(x * x + y * y) / 30) * (1.5 + sin(0.6 * (double)slice)) *
                           sin(OGMCT_PI * ((double)slice + 0.5) / (double)scan->slices));
    }
    return image;
}

static ogmct_projector *fourier_projector(const ogmct_geometry *scan, const char *kernel)
{
    ogmct_projector *projector = ogmct_projector_create_of_kind(
        scan, ogmct_kernel_find(kernel, &problem), OGMCT_FOURIER, &problem);
    assert_succeeds(projector);
    return projector;
}

/* The second call meets what the first has left in the working memory. */
static float *apply(const ogmct_geometry *scan, const char *kernel, bool is_back,
                    const float *given)
{
    ogmct_projector *projector = fourier_projector(scan, kernel);
    float *found = new_floats(is_back ? ogmct_image_size(scan) : ogmct_data_size(scan));
    for (int call = 0; call < 2; call++)
        (is_back ? ogmct_back_project : ogmct_project)(projector, given, found);
    ogmct_projector_destroy(projector);
    return found;
}

TEST(a_smooth_image_projects_as_it_does_directly)
{
    for (uint64_t seed = 0; seed < 15; seed++) {
        ogmct_geometry scan = varied_scan(seed);
        const float *image = smooth_image(&scan);
        assert_at_most(relative_error(ogmct_data_size(&scan), apply(&scan, NULL, false, image),
                                      projections_of(&scan, NULL, image)),
                       0.01);
    }
}

/* No row may show where the zones meet, or the plane of the orbit. */
TEST(a_long_rod_has_no_seams)
{
    ogmct_geometry scan = cube_scan(32, 7);
    scan.slices = 240;
    scan.rows = 200;
    scan.center_slice = 120.2;
    scan.center_row = 99.6;
    size_t rays = ogmct_ray_count(&scan), pixels = ogmct_pixel_count(&scan);
    float *rod = smooth_image(&scan);
    for (size_t j = pixels; j < ogmct_image_size(&scan); j++)
        rod[j] = rod[j - pixels];
    const float *found = apply(&scan, NULL, false, rod), *direct = projections_of(&scan, NULL, rod);
    for (size_t row = 0; row < scan.rows; row++)
        assert_at_most(relative_error(rays, found + row * rays, direct + row * rays), 0.004);
}

TEST(fdk_is_as_good_as_the_direct_one)
{
    ogmct_shapes head = shipped_phantom("shepp-logan-3d", 64, 0.03);
    for (int is_curved = 0; is_curved < 2; is_curved++) {
        ogmct_geometry scan = cube_scan(64, 10);
        scan.beam = is_curved ? OGMCT_CONE_ARC : OGMCT_CONE;
        float *truth = drawing_of(&head, &scan), *exact = line_integrals_of(&head, &scan),
              *images[2];
        size_t size = ogmct_image_size(&scan);
        for (ogmct_projector_kind kind = OGMCT_DIRECT; kind <= OGMCT_FOURIER; kind++) {
            ogmct_projector *projector = ogmct_projector_create_of_kind(
                &scan, ogmct_kernel_find(NULL, &problem), kind, &problem);
            images[kind] = new_floats(size);
            assert_succeeds(projector &&
                            ogmct_fbp(projector, (ogmct_fbp_options){.projector = kind}, exact,
                                      images[kind], &problem));
            ogmct_projector_destroy(projector);
        }
        assert_at_most(relative_error(size, images[1], truth),
                       1.02 * relative_error(size, images[0], truth));
        assert_relative(ogmct_moments_of(images[1], size).sum,
                        ogmct_moments_of(images[0], size).sum, 0.002);
    }
}

TEST(the_kernels_agree_and_threads_give_the_same_bits)
{
    int usual = omp_get_max_threads();
    for (uint64_t seed = 2; seed < 5; seed++)
        for (int is_back = 0; is_back < 2; is_back++) {
            ogmct_geometry scan = varied_scan(seed);
            ogmct_random random = ogmct_random_stream(seed, 1);
            size_t sizes[] = {ogmct_image_size(&scan), ogmct_data_size(&scan)};
            float *given = random_floats(&random, sizes[is_back], -1, 1);
            omp_set_num_threads(1);
            float *found = apply(&scan, NULL, is_back, given);
            omp_set_num_threads(7);
            assert_memory_equal(apply(&scan, NULL, is_back, given), found,
                                sizes[!is_back] * sizeof *found);
            omp_set_num_threads(usual);
            assert_at_most(
                relative_error(sizes[!is_back], apply(&scan, "portable", is_back, given), found),
                1e-5);
        }
}

/* A ball near the rim, high above the plane of a wide cone. */
TEST(the_slip_is_about_as_large_as_is_said)
{
    ogmct_geometry scan = cube_scan(96, 20);
    scan.slices = 16;
    scan.center_slice = -140;
    scan.rows = 160;
    scan.center_row = -90;
    scan.columns += 16;
    scan.center += 8;
    float *ball = new_floats(ogmct_image_size(&scan));
    for (size_t j = 0; j < ogmct_image_size(&scan); j++) {
        size_t row = j / 96 % 96, slice = j / 96 / 96;
        ball[j] = (float)exp(-(pow((double)(j % 96) - 91, 2) + pow((double)row - 47.5, 2) +
                               pow((double)slice - 8, 2)) /
                             4);
    }
    const float *found = apply(&scan, NULL, false, ball),
                *direct = projections_of(&scan, NULL, ball);
    double most = 0;
    for (size_t view = 0; view < scan.views; view++)
        most = fmax(most, fabs(shadow_centre(&scan, found, view).row -
                               shadow_centre(&scan, direct, view).row));
    assert_between(most / ogmct_fourier_cone_slip(&scan), 0.5, 1.5);
}

TEST(it_is_chosen_for_a_large_cone_unless_that_is_too_wide)
{
    const struct {
        size_t size;
        double degrees;
        bool suits;
    } cones[] = {
        {96, 7, false}, {256, 7, true}, {512, 12, true}, {2048, 7, true}, {2048, 12, false}};
    for (size_t i = 0; i < OGMCT_COUNT(cones); i++) {
        ogmct_geometry scan = cube_scan(cones[i].size, cones[i].degrees);
        assert_int_equal(ogmct_suits_fourier(&scan), cones[i].suits);
        set_angles(&scan, 40, 0, 9);
        assert_false(ogmct_suits_fourier(&scan));
    }
}

TEST(many_threads_in_little_memory_keep_the_direct_projector)
{
    ogmct_calibration_options options = {.is_fourier = OGMCT_AUTO};
    ogmct_scan_options limits = {.budget.most = 8e9};
    ogmct_calibration calibration = {&options, &(ogmct_scan){.options = &limits},
                                     .grid.solved = cube_scan(1024, 7)};
    int usual = omp_get_max_threads();
    omp_set_num_threads(2);
    assert_int_equal(ogmct_projector_kind_for(&calibration), OGMCT_FOURIER);
    omp_set_num_threads(64);
    assert_int_equal(ogmct_projector_kind_for(&calibration), OGMCT_DIRECT);
    omp_set_num_threads(usual);
}

int main(void)
{
    return RUN_CASES(CASE(a_smooth_image_projects_as_it_does_directly),
                     CASE(a_long_rod_has_no_seams), CASE(fdk_is_as_good_as_the_direct_one),
                     CASE(the_kernels_agree_and_threads_give_the_same_bits),
                     CASE(the_slip_is_about_as_large_as_is_said),
                     CASE(many_threads_in_little_memory_keep_the_direct_projector),
                     CASE(it_is_chosen_for_a_large_cone_unless_that_is_too_wide));
}
