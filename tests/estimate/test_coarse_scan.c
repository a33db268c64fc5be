#include "commands/task.h"
#include "config/config.h"
#include "estimate/geometry/coarse_scan.h"
#include "estimate/radiometry/exposure.h"
#include "support/instrument.h"

static ogmct_coarse_scan load(double most_searched)
{
    ogmct_context context = {&problem};
    ogmct_task task = {&context, &problem};
    ogmct_scan scan;
    ogmct_measurements raw;
    assert_succeeds(ogmct_settings_preset(&task.settings, &problem) &&
                    ogmct_config_read(&task.settings, "scan.ini", &problem));
    assert_succeeds(ogmct_open_scan(&task, NULL, &scan));
    ogmct_loader loader;
    assert_succeeds(ogmct_loader_open(&scan, &loader, &problem) &&
                    ogmct_estimate_exposure(&context, &loader, ogmct_select_all(1), &raw));
    task.scan.reading.most_searched = most_searched;
    ogmct_coarse_scan coarse =
        ogmct_plan_coarse_scan(&scan.layout.detector, (ogmct_binning){4, 8, 1});
    assert_succeeds(ogmct_load_coarse_scans(&context, &loader, &coarse, 1));
    keep(coarse.data);
    keep(coarse.weights);
    ogmct_measurements_release(&raw);
    ogmct_loader_release(&loader);
    ogmct_scan_release(&scan);
    ogmct_settings_release(&task.settings);
    ogmct_context_release(&context);
    return coarse;
}

TEST(a_copy_from_some_of_the_rows_is_like_one_from_all)
{
    ogmct_geometry scan = detector_of(OGMCT_PARALLEL, 12, 180, 67, 48);
    ogmct_shapes body = random_body(1, 20, 30);
    write_scan(&scan, measure(&body, &scan, NULL));
    ogmct_coarse_scan all = load(0);
    for (int step = 3; step <= 7; step += 2) {
        ogmct_coarse_scan some = load((double)ogmct_data_size(&scan) / (step + 0.1));
        assert_between(relative_error(ogmct_coarse_size(&all), some.data, all.data), 1e-4,
                       0.01 * step);
        assert_at_most(relative_error(ogmct_coarse_size(&all), some.weights, all.weights), 1e-5);
    }
}

int main(void)
{
    return RUN_CASES(CASE(a_copy_from_some_of_the_rows_is_like_one_from_all));
}
