/* What a window's exterior and a large slice's strength rest on. */
#include "base/sum.h"
#include "estimate/padding/deblock.h"
#include "estimate/strength/typical_region.h"
#include "operators/kernel_choice.h"
#include "operators/projector.h"
#include "support/instrument.h"

/* Of waves that wide pixels can hold, which fade towards the rim. */
static float *project_waves(const ogmct_geometry *geometry)
{
    size_t size = geometry->width, fine = (size_t)geometry->pixel, side = size * fine;
    float *image = new_floats(size * size), *sinogram = new_floats(ogmct_ray_count(geometry));
    for (size_t row = 0; row < side; row++)
        for (size_t column = 0; column < side; column++) {
            double x = (double)column - 47.5, y = (double)row - 47.5;
            image[row / fine * size + column / fine] +=
                (float)(exp(-(x * x + y * y) / 400) * (cos(0.4 * x) + sin(0.2 * x + 0.3 * y)) /
                        (double)(fine * fine));
        }
    ogmct_projector *projector =
        ogmct_projector_create(geometry, ogmct_choose_kernel(&problem), &problem);
    ogmct_project(projector, image, sinogram);
    ogmct_projector_destroy(projector);
    return sinogram;
}

TEST(deblocking_brings_wide_pixels_near_to_the_smooth_image)
{
    for (ogmct_beam beam = OGMCT_PARALLEL; beam <= OGMCT_FAN; beam++) {
        ogmct_geometry fine = detector_of(beam, 60, 360, 1, 96), wide = fine;
        wide.width = wide.height = 24;
        wide.pixel = 4;
        size_t rays = ogmct_ray_count(&fine);
        float *wanted = project_waves(&fine), *blocky = project_waves(&wide);
        double before = ogmct_distance(rays, blocky, wanted);
        assert_succeeds(ogmct_deblock(&wide, blocky, &problem));
        assert_at_most(ogmct_distance(rays, blocky, wanted), 0.55 * before);
        assert_succeeds(ogmct_deblock(&fine, wanted, &problem));
        assert_memory_equal(wanted, project_waves(&fine), rays * sizeof *wanted);
    }
}

TEST(the_typical_region_is_neither_air_nor_plain_nor_the_busiest)
{
    enum { SIZE = 1280 };
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, 8, 180, 1, SIZE);
    float *image = new_floats((size_t)SIZE * SIZE);
    /* A plain block with air above it, and stripes in its lowest quarter. */
    for (size_t row = 200; row < SIZE; row++)
        for (size_t column = 0; column < SIZE; column++)
            image[row * SIZE + column] = row >= 960 && column / 24 % 2 ? 2 : 1;
    ogmct_region found;
    assert_succeeds(ogmct_find_typical_region(&geometry, 1, image, &found, &problem));
    assert_between((double)found.rows.end, 960 + 30, 960 + 200);
    assert_succeeds(ogmct_find_typical_region(&geometry, 16, image, &found, &problem));
    assert_int_equal(ogmct_length(found.rows), 0);
    geometry.width = geometry.height = 900;
    assert_succeeds(ogmct_find_typical_region(&geometry, 1, image, &found, &problem));
    assert_int_equal(ogmct_length(found.rows), 0);
}

TEST(a_region_of_a_large_slice_has_the_strength_of_the_whole)
{
#ifdef OGMCT_SANITIZED
    skip();
#endif
    write_text("large.ini", "[phantom]\nfile = " SOURCE_DIR
                            "/phantoms/shepp-logan.txt\nscale = 0.002\nphotons = 3e3\nrays = 1\n"
                            "[geometry]\nviews = 600\ncolumns = 1024\n[output]\nreport = no\n");
    ogmct("run large.ini --out whole");
    ogmct("run large.ini --set image.region=300:428,560:688");
    double beta = read_json_number("whole/summary.json", "beta");
    assert_relative(read_json_number("out/summary.json", "beta"), beta, 1e-6);
    for (int octave = -1; octave <= 1; octave += 2) {
        ogmct("run whole/config.ini --out other --set penalty.beta=%g", ldexp(beta, octave));
        assert_at_most(read_json_number("whole/summary.json", "methods.fast.error"),
                       read_json_number("other/summary.json", "methods.fast.error"));
    }
}

int main(void)
{
    return RUN_CASES(CASE(deblocking_brings_wide_pixels_near_to_the_smooth_image),
                     CASE(the_typical_region_is_neither_air_nor_plain_nor_the_busiest),
                     CASE(a_region_of_a_large_slice_has_the_strength_of_the_whole));
}
