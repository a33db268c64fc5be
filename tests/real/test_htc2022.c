#include "support/program.h"

/* Against the organisers' FBP, inside the inscribed circle. */
static void check_likeness(const char *path, double least_correlation)
{
    const float *ours = read_array(path).values,
                *theirs = read_array(measured("htc2022/ta_reference_fbp.tif")).values;
    double n = 0, a = 0, b = 0, aa = 0, ab = 0, bb = 0;
    for (int row = 0; row < 512; row++)
        for (int column = 0; column < 512; column++) {
            if (hypot(row - 255.5, column - 255.5) > 256)
                continue;
            double x = ours[row * 512 + column], y = theirs[row * 512 + column];
            n++, a += x, b += y, aa += x * x, ab += x * y, bb += y * y;
        }
    assert_between((ab - a * b / n) / sqrt((aa - a * a / n) * (bb - b * b / n)), least_correlation,
                   1);
    assert_relative(a, b, 0.02);
}

/* They took the data as they are. */
TEST(the_disc_matches_the_organisers_reconstruction)
{
    ogmct("run " SOURCE_DIR "/configs/htc2022.ini --set data.projections=%s --set "
          "solver.iterations=12 --set prepare.air=none --set prepare.stripes=no",
          measured("htc2022/ta_sinogram.tif"));
    check_likeness("out/fbp.tif", 0.995);
    check_likeness("out/ogm1.tif", 0.99);
    check_likeness("out/fgm1.tif", 0.99);
    double fgm = read_json_number("out/summary.json", "methods.fgm1.cost");
    assert_at_most(read_json_number("out/summary.json", "methods.ogm1.cost"), fgm);
    assert_at_most(fgm, 0.9 * read_json_number("out/summary.json", "methods.fbp.cost"));
}

int main(void)
{
#ifdef OGMCT_SANITIZED
    /* It is long, and the other tests take the sanitizers through fans and measured scans. */
    return SKIPPED;
#endif
    return has_measured_data() ? RUN_CASES(CASE(the_disc_matches_the_organisers_reconstruction))
                               : SKIPPED;
}
