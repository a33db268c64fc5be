#include "base/sum.h"
#include "operators/fbp/fbp.h"
#include "support/scans.h"

#include <omp.h>

enum { SCANS = 60 };

/* Single slices and stacks by turns, down to one pixel. */
static ogmct_geometry parallel_scan(uint64_t seed)
{
    ogmct_geometry scan =
        seed % 2 ? random_scan(3 * seed, seed % 7 ? 90 : 330) : random_stack(3 * seed, 30);
    scan.pitch /= ogmct_magnification(&scan);
    scan.beam = OGMCT_PARALLEL;
    ogmct_set_square(&scan, seed < 6 ? seed + 1 : scan.width);
    return scan;
}

static float *apply(const ogmct_geometry *scan, const char *kernel, bool is_back,
                    const float *given)
{
    ogmct_projector *projector = ogmct_projector_create_of_kind(
        scan, ogmct_kernel_find(kernel, &problem), OGMCT_FOURIER, &problem);
    assert_succeeds(projector);
    float *found = new_floats(is_back ? ogmct_image_size(scan) : ogmct_data_size(scan));
    /* The second call meets what the first has left in the working memory. */
    for (int call = 0; call < 2; call++)
        (is_back ? ogmct_back_project : ogmct_project)(projector, given, found);
    ogmct_projector_destroy(projector);
    return found;
}

TEST(the_kernels_agree)
{
    for (uint64_t seed = 0; seed < SCANS; seed++) {
        ogmct_geometry scan = parallel_scan(seed);
        ogmct_random random = ogmct_random_stream(seed, 1);
        size_t pixels = ogmct_image_size(&scan), rays = ogmct_data_size(&scan);
        float *x = random_floats(&random, pixels, -1, 1), *y = random_floats(&random, rays, -1, 1);
        float *ax = apply(&scan, NULL, false, x), *aty = apply(&scan, NULL, true, y);
        assert_at_most(relative_error(rays, ax, apply(&scan, "portable", false, x)), 1e-5);
        assert_at_most(relative_error(pixels, aty, apply(&scan, "portable", true, y)), 1e-5);
    }
}

static double error_of_smooth_image(ogmct_beam beam, uint64_t seed, ogmct_random random)
{
    ogmct_geometry scan = plain_scan(beam, 90 + seed, uniform(&random, 0.5, 2), 37);
    set_angles(&scan, 37, -400, 22.5);
    scan.center += uniform(&random, -20, 20);
    scan.is_masked = seed % 3 == 0;
    float *image = new_floats(ogmct_pixel_count(&scan));
    for (size_t row = 0; row < scan.width; row++)
        for (size_t column = 0; column < scan.width; column++)
            image[row * scan.width + column] =
                (float)exp(-pow(((double)row - 35) / 7, 2) - pow(((double)column - 58) / 9, 2));
    return relative_error(ogmct_ray_count(&scan), apply(&scan, NULL, false, image),
                          projections_of(&scan, NULL, image));
}

TEST(a_smooth_image_projects_as_it_does_directly)
{
    for (uint64_t seed = 0; seed < 12; seed++)
        assert_at_most(error_of_smooth_image(OGMCT_PARALLEL, seed, ogmct_random_stream(seed, 2)),
                       1e-3);
}

TEST(a_fan_projects_a_smooth_image_as_it_does_directly)
{
    for (uint64_t seed = 0; seed < 12; seed++)
        assert_at_most(error_of_smooth_image(seed % 2 ? OGMCT_FAN : OGMCT_FAN_ARC, seed,
                                             ogmct_random_stream(seed, 3)),
                       4e-3);
}

TEST(the_512_phantom_projects_to_its_line_integrals_and_back_by_fbp)
{
    ogmct_shapes head = shipped_phantom("shepp-logan", 512, 0.03);
    ogmct_geometry scan = scan_512(OGMCT_PARALLEL);
    float *truth = drawing_of(&head, &scan), *exact = line_integrals_of(&head, &scan);
    assert_at_most(relative_error(ogmct_ray_count(&scan), apply(&scan, NULL, false, truth), exact),
                   0.005);

    double errors[2];
    for (ogmct_projector_kind kind = OGMCT_DIRECT; kind <= OGMCT_FOURIER; kind++) {
        ogmct_projector *projector = ogmct_projector_create_of_kind(
            &scan, ogmct_kernel_find(NULL, &problem), kind, &problem);
        float *image = new_floats(ogmct_pixel_count(&scan));
        assert_succeeds(projector && ogmct_fbp(projector, (ogmct_fbp_options){.projector = kind},
                                               exact, image, &problem));
        ogmct_projector_destroy(projector);
        errors[kind] = relative_error(ogmct_pixel_count(&scan), image, truth);
    }
    assert_at_most(errors[OGMCT_FOURIER], 1.02 * errors[OGMCT_DIRECT]);
}

TEST(results_do_not_depend_on_the_thread_count)
{
    int usual = omp_get_max_threads();
    for (uint64_t seed = 7; seed < SCANS; seed += 7) {
        ogmct_geometry scan = parallel_scan(seed);
        ogmct_random random = ogmct_random_stream(seed, 1);
        size_t pixels = ogmct_image_size(&scan), rays = ogmct_data_size(&scan);
        float *x = random_floats(&random, pixels, -1, 1), *y = random_floats(&random, rays, -1, 1);
        omp_set_num_threads(1);
        float *ax = apply(&scan, NULL, false, x), *aty = apply(&scan, NULL, true, y);
        for (int threads = 2; threads <= 8; threads += 3) {
            omp_set_num_threads(threads);
            assert_memory_equal(apply(&scan, NULL, false, x), ax, rays * sizeof *ax);
            assert_memory_equal(apply(&scan, NULL, true, y), aty, pixels * sizeof *aty);
        }
    }
    omp_set_num_threads(usual);
}

int main(void)
{
    return RUN_CASES(CASE(the_kernels_agree), CASE(a_smooth_image_projects_as_it_does_directly),
                     CASE(a_fan_projects_a_smooth_image_as_it_does_directly),
                     CASE(the_512_phantom_projects_to_its_line_integrals_and_back_by_fbp),
                     CASE(results_do_not_depend_on_the_thread_count));
}
