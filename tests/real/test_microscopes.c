#include "support/program.h"
#include "support/scans.h"

/* The needle lies within 45 of the 64 pixels from the middle, and its brightest layer at slice 56.
 */
TEST(the_tilt_series_has_clean_vacuum)
{
    outcome result = ogmct("run " SOURCE_DIR "/configs/tilt-series.ini --set data.projections=%s "
                           "--set prepare.binning=2 --set solver.iterations=10",
                           measured("tilt-series/HAADF.mrc"));
    assert_null(strstr(result.err, "warning"));
    array volume = read_array("out/fast.tif");
    const float *slice = volume.values + 56 * volume.rows * volume.columns;
    region vacuum = ring_of(slice, 128, 0, 0, 45, 60);
    double needle = 0;
    for (size_t i = 0; i < volume.rows * volume.columns; i++)
        needle = fmax(needle, slice[i]);
    /* Its brightest rays read 63000 above the vacuum, through 75 pixels of 3.36 nm. */
    assert_between(needle, 63000 / (75 * 3.36), 1.5 * 63000 / (75 * 3.36));
    assert_at_most(hypot(vacuum.mean, vacuum.deviation), 0.003 * needle);
}

TEST(the_zeiss_chip_is_a_parallel_scan)
{
    const char *facts = ogmct("info %s", measured("zeiss/chip.txrm")).out;
    assert_contains(facts, "7 x 256 x 256");
    assert_contains(facts, "from 45.018 to -44.9859 degrees");
    assert_null(strstr(facts, "source"));
}

int main(void)
{
#ifdef OGMCT_SANITIZED
    /* It is long, and tests/cli takes the sanitizers through a signal. */
    return SKIPPED;
#endif
    return has_measured_data() ? RUN_CASES(CASE(the_tilt_series_has_clean_vacuum),
                                           CASE(the_zeiss_chip_is_a_parallel_scan))
                               : SKIPPED;
}
