#include "support/instrument.h"

#define SIGNAL "run scan.ini --set data.kind=signal --set data.weights=auto "

/* A gain in the thousands, and a level that drifts, as an electron microscope has them. */
static void write_signal(const ogmct_shapes *body, const ogmct_geometry *geometry, double gain)
{
    float *values = measure(body, geometry, random_shifts(1, geometry, 1.5, 0));
    for (size_t i = 0; i < ogmct_data_size(geometry); i++) {
        size_t view = i / (geometry->rows * geometry->columns);
        values[i] = (float)(gain * values[i] - 3e4 + 20 * (double)view);
    }
    write_scan(geometry, values);
}

TEST(a_signal_is_levelled_and_aligned_whatever_its_unit)
{
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, 90, 180, 1, 64);
    ogmct_shapes body = random_body(1, 18, 0);
    write_signal(&body, &geometry, 4e4);
    assert_null(strstr(ogmct(SIGNAL).err, "warning"));
    for (size_t i = 0; i < body.count; i++)
        body.items[i].value *= 4e4;
    assert_at_most(image_error(&body, &geometry), 0.06);
    ogmct(SIGNAL "--set data.open_level=-3e4 --set prepare.air=0:5");
    assert_at_most(image_error(&body, &geometry), 0.06);
    assert_refused("must be above 0 unless data.kind is signal",
                   "run scan.ini --set data.kind=counts --set data.open_level=0 --quiet");
    assert_refused("prepare.lag is set for a beam that fades",
                   SIGNAL "--quiet --set prepare.lag=0.1,4");
}

TEST(a_dark_object_is_no_signal)
{
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, 90, 180, 1, 64);
    ogmct_shapes body = random_body(1, 18, 0);
    write_signal(&body, &geometry, -4e4);
    assert_contains(ogmct(SIGNAL "--dry-run").err, "the object reads less than its surroundings");
}

int main(void)
{
    return RUN_CASES(CASE(a_signal_is_levelled_and_aligned_whatever_its_unit),
                     CASE(a_dark_object_is_no_signal));
}
