#include "ogmct.h"
#include "support/program.h"

static int cancel_in_second_method(void *context, const ogmct_event *event)
{
    (void)context;
    return strstr(event->text, "fgm1: iteration 5 ") != NULL;
}

static ogmct_job *small_job(void)
{
    write_small_config();
    ogmct_job *job = ogmct_job_create();
    assert_int_equal(ogmct_job_read_config(job, "small.ini"), OGMCT_OK);
    return job;
}

TEST(a_job_runs_again_with_nothing_left_over)
{
    ogmct_job *job = small_job();
    assert_int_equal(ogmct_job_run(job), OGMCT_OK);
    assert_contains(ogmct_job_printout(job), "fgm1");
    double beta = read_json_number("out/summary.json", "beta");
    assert_int_equal(ogmct_job_set(job, "penalty.sharpness", "1"), OGMCT_OK);
    assert_int_equal(ogmct_job_run(job), OGMCT_OK);
    assert_relative(read_json_number("out/summary.json", "beta"), beta / 2, 1e-12);
    ogmct_job_destroy(job);
}

TEST(a_config_that_fails_changes_no_setting)
{
    ogmct_job *job = small_job();
    assert_int_equal(
        ogmct_job_read_config(job, write_text("bad.ini", "[image]\nsize = 8\nsise = 9")),
        OGMCT_BAD_INPUT);
    assert_contains(ogmct_job_error(job), "bad.ini:3: unknown key image.sise");
    assert_int_equal(ogmct_job_simulate(job), OGMCT_OK);
    assert_string_equal(ogmct_job_error(job), "");
    assert_int_equal(read_array("out/truth.tif").rows, 32);
    ogmct_job_destroy(job);
}

TEST(cancelling_keeps_what_was_finished_and_what_was_reached)
{
    ogmct_job *job = small_job();
    ogmct_job_observe(job, cancel_in_second_method, NULL);
    assert_int_equal(ogmct_job_run(job), OGMCT_CANCELLED);
    assert_near(read_json_number("out/summary.json", "methods.ogm1.iterations"), 20, 0);
    assert_int_equal(read_log("out/fgm1.csv").count, 6);
    assert_true(exists("out/ogm1.tif") && exists("out/fgm1.partial.tif") &&
                !exists("out/fgm1.tif"));
    ogmct_job_destroy(job);
}

int main(void)
{
    return RUN_CASES(CASE(a_job_runs_again_with_nothing_left_over),
                     CASE(a_config_that_fails_changes_no_setting),
                     CASE(cancelling_keeps_what_was_finished_and_what_was_reached));
}
