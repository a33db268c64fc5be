#include "base/sum.h"
#include "geometry/visibility.h"
#include "operators/entries.h"
#include "support/orbits.h"

#include <omp.h>

enum { ORBITS = 72 };

typedef struct {
    const float *image, *sinograms;
    float *projections, *back_projection;
} products;

static void add_entry(void *context, size_t ray, size_t voxel, double length)
{
    products *sums = context;
    require(length > 0, "an entry is %g", length);
    sums->projections[ray] += (float)length * sums->image[voxel];
    sums->back_projection[voxel] += (float)length * sums->sinograms[ray];
}

static void check_kernels(const ogmct_geometry *scan, uint64_t seed)
{
    ogmct_random random = ogmct_random_stream(seed, 0);
    size_t voxels = ogmct_image_size(scan), rays = ogmct_data_size(scan);
    products sums = {random_floats(&random, voxels, -1, 2), random_floats(&random, rays, -1, 2),
                     new_floats(rays), new_floats(voxels)};
    assert_succeeds(ogmct_visit_entries(scan, add_entry, &sums, &problem));
    for (const char *const *name = (const char *[]){"portable", "avx2", "avx512", NULL}; *name;
         name++) {
        if (!ogmct_kernel_find(*name, &problem))
            continue;
        double forward =
                   relative_error(rays, projections_of(scan, *name, sums.image), sums.projections),
               back = relative_error(voxels, back_projection_of(scan, *name, sums.sinograms),
                                     sums.back_projection);
        require(forward < 2e-5 && back < 2e-5, "seed %d, %s: %g and %g", (int)seed, *name, forward,
                back);
    }
}

TEST(every_kernel_applies_the_matrix_and_its_transpose)
{
    for (uint64_t seed = 0; seed < ORBITS; seed++) {
        ogmct_geometry scan = random_orbit(seed, seed % 5 ? 20 : 72);
        check_kernels(&scan, seed);
    }
}

/* The kernels change their method with the ratio of rows to slices, and step along z by adding. */
TEST(they_do_so_along_4096_slices_at_every_height_of_a_row)
{
    for (uint64_t step = 0; step <= 40; step++) {
        ogmct_geometry scan = plain_volume(OGMCT_CONE, 4, 3);
        scan.slices = scan.rows = 4096;
        scan.center_slice = scan.center_row = 2047.5;
        scan.source_origin = 5000 * scan.pixel;
        scan.source_detector = 2 * scan.source_origin;
        scan.row_pitch = 2 * scan.pixel * pow(2, (double)step / 20 - 1);
        check_kernels(&scan, step);
    }
}

TEST(threads_change_no_bit)
{
    int threads = omp_get_max_threads();
    for (uint64_t seed = 200; seed < 224; seed++) {
        ogmct_geometry scan = random_orbit(seed, 70);
        ogmct_random random = ogmct_random_stream(seed, 0);
        size_t voxels = ogmct_image_size(&scan), rays = ogmct_data_size(&scan);
        const float *x = random_floats(&random, voxels, -1, 1),
                    *y = random_floats(&random, rays, -1, 1), *results[2][2];
        for (int i = 0; i < 2; i++) {
            omp_set_num_threads(i ? 5 : 1);
            results[i][0] = projections_of(&scan, NULL, x);
            results[i][1] = back_projection_of(&scan, NULL, y);
        }
        assert_memory_equal(results[0][0], results[1][0], rays * sizeof(float));
        assert_memory_equal(results[0][1], results[1][1], voxels * sizeof(float));
    }
    omp_set_num_threads(threads);
}

static void check_exact(const ogmct_geometry *scan, const ogmct_shapes *shapes, const float *volume)
{
    double error = relative_error(ogmct_data_size(scan), projections_of(scan, NULL, volume),
                                  line_integrals_of(shapes, scan));
    assert_at_most(error, 0.015);
}

TEST(the_256_phantom_projects_to_its_line_integrals_from_every_orbit)
{
    ogmct_shapes head = shipped_phantom("shepp-logan-3d", 256, 0.03);
    ogmct_geometry plain = plain_volume(OGMCT_CONE, 256, 1);
    const float *volume = drawing_of(&head, &plain);
    ogmct_random random = ogmct_random_stream(3, 0);
    for (int is_cone = 0; is_cone < 2; is_cone++) {
        ogmct_geometry scan = plain_volume(is_cone ? OGMCT_CONE : OGMCT_PARALLEL, 256, 3);
        set_angles(&scan, 3, 3, 130);
        scan.axis_tilt = 30 * OGMCT_DEGREE;
        check_exact(&scan, &head, volume);
        tumble(&scan, &random);
        check_exact(&scan, &head, volume);
        scan = plain_helix(is_cone ? OGMCT_CONE_ARC : OGMCT_PARALLEL, 256, 64, 3, 2.4, 1.3);
        check_exact(&scan, &head, volume);
    }
}

TEST(a_circle_as_vectors_has_the_circles_projections)
{
    ogmct_geometry circle = plain_volume(OGMCT_CONE, 48, 16), table = circle, tilted = circle;
    ogmct_shapes head = shipped_phantom("shepp-logan-3d", 48, 1);
    const float *volume = drawing_of(&head, &circle),
                *expected = projections_of(&circle, NULL, volume);
    tabulate(&table);
    assert_at_most(
        relative_error(ogmct_data_size(&circle), projections_of(&table, NULL, volume), expected),
        1e-6);
    tilted.axis_tilt = 1e-4;
    assert_false(ogmct_is_upright(&tilted));
    assert_at_most(
        relative_error(ogmct_data_size(&circle), projections_of(&tilted, NULL, volume), expected),
        0.02);
}

TEST(a_point_lands_where_the_formulas_say)
{
    const double x = 10, y = 7, z = 9, tilt = 0.5, feed = 6;
    ogmct_geometry scan = plain_volume(OGMCT_CONE, 33, 12);
    scan.pitch = scan.row_pitch = 0.5;
    scan.rows = scan.columns = 200;
    scan.center = 104.3;
    scan.center_row = 90.6;
    scan.axis_tilt = tilt;
    scan.feed = feed;
    float *volume = new_floats(ogmct_image_size(&scan));
    /* The centre of a single voxel's shadow would show where the cells' edges fall. */
    for (int i = 0; i < 27; i++)
        volume[((24 + i / 9) * 33 + 8 + i / 3 % 3) * 33 + 25 + i % 3] =
            (float)((1 + i / 9 % 2) * (1 + i / 3 % 3 % 2) * (1 + i % 3 % 2));
    const float *sinograms = projections_of(&scan, NULL, volume);
    for (size_t view = 0; view < scan.views; view++) {
        double a = scan.angles[view], t = y * cos(a) - x * sin(a),
               h = z - feed * a / (2 * OGMCT_PI),
               scale = scan.source_detector / (scan.source_origin + t * cos(tilt) + h * sin(tilt)) /
                       0.5;
        detector_place centre = shadow_centre(&scan, sinograms, view);
        assert_near(centre.column, 104.3 + scale * (x * cos(a) + y * sin(a)), 0.1);
        assert_near(centre.row, 90.6 + scale * (h * cos(tilt) - t * sin(tilt)), 0.1);
    }
}

/* Slabs and ranks rest on this. */
TEST(some_slices_project_as_in_the_whole_volume_and_only_onto_the_rows_that_see_them)
{
    for (uint64_t seed = 300; seed < 300 + ORBITS; seed++) {
        ogmct_geometry scan = random_orbit(seed, 40);
        ogmct_range slices = {seed % scan.slices, seed % scan.slices + 1};
        ogmct_random random = ogmct_random_stream(seed, 0);
        size_t pixels = ogmct_pixel_count(&scan);
        float *volume = new_floats(ogmct_image_size(&scan)),
              *slice = volume + slices.begin * pixels, *pasted = new_floats(ogmct_data_size(&scan));
        memcpy(slice, random_floats(&random, pixels, 0, 1), pixels * sizeof *slice);
        ogmct_visibility visible = ogmct_visibility_of(&scan, slices);
        ogmct_geometry part =
            ogmct_select_views(ogmct_geometry_part(&scan, slices, visible.rows), visible.views);
        const float *own = projections_of(&part, NULL, slice);
        for (size_t view = visible.views.begin; view < visible.views.end; view++) {
            ogmct_range rows = ogmct_rows_seeing_in(&scan, view, slices);
            for (size_t row = rows.begin; row < rows.end; row++)
                memcpy(pasted + (row * scan.views + view) * scan.columns,
                       own +
                           ((row - visible.rows.begin) * part.views + view - visible.views.begin) *
                               scan.columns,
                       scan.columns * sizeof *own);
        }
        double error =
            relative_error(ogmct_data_size(&scan), pasted, projections_of(&scan, NULL, volume));
        require(error < 3e-5, "seed %d: %g", (int)seed, error);
    }
}

int main(void)
{
    return RUN_CASES(
        CASE(every_kernel_applies_the_matrix_and_its_transpose),
        CASE(they_do_so_along_4096_slices_at_every_height_of_a_row), CASE(threads_change_no_bit),
        CASE(the_256_phantom_projects_to_its_line_integrals_from_every_orbit),
        CASE(a_circle_as_vectors_has_the_circles_projections),
        CASE(a_point_lands_where_the_formulas_say),
        CASE(some_slices_project_as_in_the_whole_volume_and_only_onto_the_rows_that_see_them));
}
