#include "io/system/output.h"
#include "ogmct.h"
#include "support/program.h"

#include <dirent.h>

#define RUN "run small.ini --quiet --set solver.methods=ogm1"
#define BARE RUN " --set output.report=no"

static const char *listing(void)
{
    struct dirent **entries;
    const char *names = "";
    int count = scandir("out", &entries, NULL, alphasort);
    for (int i = 0; i < count; i++) {
        names = i < 2 ? "" : text_of("%s%s ", names, entries[i]->d_name);
        free(entries[i]);
    }
    keep(entries);
    return names;
}

static const char bare_files[] = "config.ini convergence.svg ogm1.csv ogm1.tif summary.json ";

TEST(a_rerun_with_no_report_leaves_none)
{
    write_small_config();
    ogmct(RUN);
    ogmct(BARE);
    assert_string_equal(listing(), bare_files);
}

TEST(a_sweep_loses_its_sheet_but_other_solves_keep_their_files)
{
    write_small_config();
    ogmct("run small.ini --set penalty.beta=10,100");
    ogmct(RUN);
    assert_false(exists("out/sweep.svg"));
    assert_true(exists("out/ogm1.beta-10.tif") && exists("out/ogm1.beta-10.png"));
}

TEST(the_users_own_files_and_inputs_stay)
{
    const char *names[] = {"out/report.html", "out/sweep.svg", "out/ogm1.png", "out/ogm1.tif.tmp",
                           "out/notes.txt.12.tmp"};
    write_small_config();
    ogmct(RUN);
    ogmct(BARE " --set image.mask=out/ogm1.png");
    assert_true(exists("out/ogm1.png"));
    for (size_t i = 0; i < OGMCT_COUNT(names); i++)
        write_text(names[i], "mine");
    ogmct(BARE);
    for (size_t i = 0; i < OGMCT_COUNT(names); i++)
        assert_string_equal(read_bytes(names[i], NULL), "mine");
}

static int cancel_ogm1(void *unused, const ogmct_event *event)
{
    (void)unused;
    return strstr(event->text, "ogm1: iteration 2 ") != NULL;
}

static void interrupt(const char *methods)
{
    ogmct_job *job = ogmct_job_create();
    assert_int_equal(ogmct_job_read_config(job, "small.ini"), OGMCT_OK);
    ogmct_job_set(job, "solver.methods", methods);
    ogmct_job_set(job, "output.report", "no");
    ogmct_job_observe(job, cancel_ogm1, NULL);
    assert_int_equal(ogmct_job_run(job), OGMCT_CANCELLED);
    ogmct_job_destroy(job);
}

TEST(an_interrupted_rerun_removes_only_what_it_has_outdated)
{
    write_small_config();
    ogmct("run small.ini --set solver.methods=fbp,ogm1");
    interrupt("ogm1");
    assert_true(exists("out/report.html") && exists("out/ogm1.png"));
    interrupt("fbp,ogm1");
    assert_false(exists("out/report.html") || exists("out/fbp.png"));
    assert_true(exists("out/ogm1.png"));
}

TEST(the_image_so_far_goes_once_it_is_finished_unless_it_is_the_start)
{
    write_small_config();
    interrupt("ogm1");
    ogmct(BARE " --set solver.start=out/ogm1.partial.tif");
    assert_true(exists("out/ogm1.partial.tif"));
    ogmct(BARE " --set solver.start=out/../out/ogm1.partial.tif --set solver.iterations=1");
    assert_true(exists("out/ogm1.partial.tif"));
    write_text("out/ogm1.partial.csv", "");
    remove("out/ogm1.csv");
    ogmct(BARE);
    assert_string_equal(listing(), bare_files);
}

TEST(a_resumed_run_leaves_no_temporary_file)
{
    const char *names[] = {"report.html",      "sweep.svg",    "config.ini",
                           "summary.json",     "ogm1.tif",     "ogm1.h5",
                           "convergence.svg",  "ogm1.png",     "checkpoint/plan.ckpt",
                           "ogm1.partial.tif", "ogm1.0.tmp/ab"};
    write_small_config();
    interrupt("ogm1");
    assert_succeeds(ogmct_prepare_directory("out/ogm1.0.tmp", &problem));
    for (size_t i = 0; i < OGMCT_COUNT(names); i++)
        write_text(text_of("out/%s.4321.tmp", names[i]), "");
    write_text("out/.ogmct-a1B2c3", "");
    write_text("out/checkpoint/.ogmct-a1B2c3", "");
    ogmct(BARE " --resume");
    assert_string_equal(listing(), bare_files);
}

TEST(an_image_in_another_format_stays_but_is_named)
{
    write_small_config();
    assert_string_equal(ogmct(BARE " --set output.format=folder").err, "");
    assert_contains(ogmct(BARE).err, "out/ogm1 is not this run's image");
    assert_contains(ogmct(BARE " --set output.format=hdf5").err, "out/ogm1.tif is not this run's");
    assert_true(exists("out/ogm1.tif") && exists("out/ogm1/slice_00000.tif"));
}

int main(void)
{
    return RUN_CASES(CASE(a_rerun_with_no_report_leaves_none),
                     CASE(a_sweep_loses_its_sheet_but_other_solves_keep_their_files),
                     CASE(the_users_own_files_and_inputs_stay),
                     CASE(an_interrupted_rerun_removes_only_what_it_has_outdated),
                     CASE(the_image_so_far_goes_once_it_is_finished_unless_it_is_the_start),
                     CASE(a_resumed_run_leaves_no_temporary_file),
                     CASE(an_image_in_another_format_stays_but_is_named));
}
