#include "io/formats/archive.h"
#include "ogmct.h"
#include "support/orbits.h"
#include "support/program.h"

#include <signal.h>
#include <unistd.h>

/* Cancels at so many reports of an iteration or a draft. */
static int count_down(void *left, const ogmct_event *event)
{
    return (strstr(event->text, ": iteration ") || strstr(event->text, "drafting")) &&
           --*(int *)left == 0;
}

/* `settings` are pairs of key and value, then NULL. */
static ogmct_status run_job(const char *config, const char *const *settings, const char *out,
                            int reports)
{
    ogmct_job *job = ogmct_job_create();
    assert_int_equal(ogmct_job_read_config(job, config), OGMCT_OK);
    for (; *settings; settings += 2)
        assert_int_equal(ogmct_job_set(job, settings[0], settings[1]), OGMCT_OK);
    ogmct_job_set(job, "output.directory", out);
    ogmct_job_set(job, "run.resume", "yes");
    ogmct_job_observe(job, count_down, &reports);
    ogmct_status status = ogmct_job_run(job);
    require(status == OGMCT_OK || status == OGMCT_CANCELLED, "%s", ogmct_job_error(job));
    ogmct_job_destroy(job);
    return status;
}

static void assert_same_results(const char *labels)
{
    char *rest;
    for (char *label = strtok_r(text_of("%s", labels), ",", &rest); label;
         label = strtok_r(NULL, ",", &rest)) {
        require(is_same_content(text_of("out/%s.tif", label), text_of("whole/%s.tif", label)),
                "%s differs", label);
        assert_same_log(text_of("out/%s.csv", label), text_of("whole/%s.csv", label));
        assert_false(exists(text_of("out/%s.partial.tif", label)));
    }
    assert_false(exists("out/checkpoint"));
}

static void check_interrupted(const char *config, const char *labels, int every,
                              const char *const *settings)
{
    assert_int_equal(run_job(config, settings, "whole", -1), OGMCT_OK);
    int interruptions = 0;
    while (run_job(config, settings, "out", every) == OGMCT_CANCELLED)
        assert_at_most(++interruptions, 200);
    assert_between(interruptions, 2, 200);
    assert_same_results(labels);
}

TEST(every_method_goes_on_to_the_same_bits)
{
    const char *all = "fbp,gm,heavy-ball,fgm1,fgm2,ogm1,ogm2,fo,fista,pogm,fast";
    write_small_config();
    check_interrupted("small.ini", all, 3,
                      (const char *[]){"solver.methods", all, "solver.iterations", "6",
                                       "solver.coefficients", "ogm1", NULL});
}

TEST(restarts_preconditioners_and_the_stopping_rule_go_on_too)
{
    write_small_config();
    check_interrupted("small.ini", "ogm1,fista", 11,
                      (const char *[]){"solver.methods", "ogm1,fista", "solver.iterations", "200",
                                       "solver.tolerance", "1e-3", "solver.restart", "gradient",
                                       "solver.preconditioner", "fft", NULL});
    check_interrupted("small.ini", "fgm1,fast", 7,
                      (const char *[]){"solver.methods", "fgm1,fast", "solver.iterations", "90",
                                       "solver.tolerance", "1e-5", "solver.restart", "function",
                                       "solver.preconditioner", "diagonal", NULL});
}

TEST(slabs_sweeps_and_cones_go_on_too)
{
    write_stack_config();
    write_cone_config();
    check_interrupted("stack.ini", "fast.beta-9,fast.beta-3,fbp", 4,
                      (const char *[]){"solver.methods", "fast,fbp", "solver.iterations", "2",
                                       "penalty.beta", "9, 3", "solver.slab", "7", NULL});
    check_interrupted("cone.ini", "ogm1", 4,
                      (const char *[]){"solver.methods", "ogm1", "solver.iterations", "4",
                                       "solver.slab", "12", NULL});
}

TEST(lean_slabs_go_on_too)
{
    write_cone_config();
    assert_contains(ogmct("run cone.ini --dry-run --set geometry.source_origin=30 --set "
                          "geometry.source_detector=60 --set solver.slab=4 --set solver.overlap=2 "
                          "--set solver.methods=fbp,fast")
                        .out,
                    "after a draft");
    check_interrupted("cone.ini", "fbp,fast", 3,
                      (const char *[]){"solver.methods", "fbp,fast", "geometry.source_origin", "30",
                                       "geometry.source_detector", "60", "solver.slab", "4",
                                       "solver.overlap", "2", NULL});
}

TEST(a_run_survives_being_killed_at_any_moment)
{
    const char *run = "run stack.ini --set solver.methods=ogm1,fgm1 --set solver.iterations=12 "
                      "--set solver.slab=7 --set solver.checkpoint=0";
    write_stack_config();
    ogmct("%s --out whole", run);
    ogmct_random random = ogmct_random_stream(1, 0);
    pid_t program = start_program(run);
    await_file("out/checkpoint/plan.ckpt");
    /* The wait grows, so that a slow machine gets through too. */
    for (int kills = 0;; kills++) {
        usleep((useconds_t)(kills * uniform(&random, 0, 15000)));
        kill(program, SIGKILL);
        outcome result = finish_program(program);
        if (result.status == 0)
            break;
        require(result.status == 128 + SIGKILL && kills < 1000, "exit %d: %s", result.status,
                result.err);
        program = start_program(text_of("%s --resume", run));
    }
    assert_same_results("ogm1,fgm1");
}

static const char *const from_file[] = {"phantom.file",
                                        "",
                                        "data.projections",
                                        "scan.npy",
                                        "data.kind",
                                        "attenuation",
                                        "data.layout",
                                        "sinograms",
                                        "solver.methods",
                                        "ogm1",
                                        "solver.iterations",
                                        "4",
                                        "solver.slab",
                                        "7",
                                        NULL};
#define RESUME                                                                                     \
    "run stack.ini --quiet --resume --set phantom.file= --set data.projections=scan.npy --set "    \
    "data.kind=attenuation --set data.layout=sinograms --set solver.methods=ogm1 --set "           \
    "solver.iterations=4"

/* Leaves the first slab finished and the second under way. */
static array interrupt_second_slab(void)
{
    write_stack_config();
    ogmct("simulate stack.ini --set data.layout=sinograms --out made");
    array scan = read_array("made/projections.tif");
    write_npy("scan.npy", "<f4", "(21, 30, 34)", scan.values, scan.count * sizeof(float));
    assert_int_equal(run_job("stack.ini", from_file, "out", 7), OGMCT_CANCELLED);
    return scan;
}

TEST(a_damaged_checkpoint_is_refused_by_cause)
{
    const char *files[] = {"out/checkpoint/plan.ckpt", "out/checkpoint/ogm1.slab-1.ckpt",
                           "out/checkpoint/state-0.ckpt"};
    interrupt_second_slab();
    for (size_t i = 0; i < OGMCT_COUNT(files); i++) {
        size_t size;
        char *bytes = read_bytes(files[i], &size);
        const struct {
            size_t flipped, size;
            const char *cause;
        } cases[] = {{size / 2, size, "damaged: its checksum does not match"},
                     {size, size - 9, "damaged: its checksum does not match"},
                     {size, 7, "damaged: it is cut short"},
                     {0, size, "damaged: it does not start"},
                     {12, size, "its checksum does not match"},
                     {13, size, "has format version 515"}};
        for (size_t k = 0; k < OGMCT_COUNT(cases); k++) {
            bytes[cases[k].flipped] ^= 2;
            write_bytes(files[i], bytes, cases[k].size);
            bytes[cases[k].flipped] ^= 2;
            assert_refused(cases[k].cause, RESUME);
        }
        write_bytes(files[i], bytes, size);
    }
    ogmct(RESUME);
}

TEST(other_settings_and_other_data_are_refused_by_cause)
{
    array scan = interrupt_second_slab();
    assert_refused("other settings: solver.iterations was 4, and is now 5",
                   RESUME " --set solver.iterations=5");
    assert_refused("other settings: penalty.sharpness was 0, and is now 1",
                   RESUME " --set penalty.sharpness=1");
    assert_refused("other settings: data.rows was all, and is now 0:20:1",
                   RESUME " --set data.rows=0:20");
    /* A row of the sample; one of the finished slab alone; one of the slab under way alone. */
    const size_t rows[] = {20, 1, 13};
    for (size_t i = 0; i < OGMCT_COUNT(rows); i++) {
        float *value = &scan.values[rows[i] * 30 * 34 + 17], before = *value;
        *value += 1e-3F;
        write_npy("scan.npy", "<f4", "(21, 30, 34)", scan.values, scan.count * sizeof(float));
        *value = before;
        assert_refused("the checkpoint was made from other data", RESUME);
    }
    write_npy("moved.npy", "<f4", "(21, 30, 34)", scan.values, scan.count * sizeof(float));
    ogmct(RESUME " --set data.projections=moved.npy --set solver.iterations=0.4e1 --set "
                 "solver.memory=1G --threads 3");
    assert_int_equal(
        run_job("stack.ini",
                (const char *[]){"phantom.file", "", "data.projections", "moved.npy", "data.kind",
                                 "attenuation", "data.layout", "sinograms", "solver.methods",
                                 "ogm1", "solver.iterations", "4", "solver.slab", "7", NULL},
                "whole", -1),
        OGMCT_OK);
    assert_same_results("ogm1");
}

TEST(a_value_that_was_given_is_not_taken_for_a_choice)
{
    write_small_config();
    assert_int_equal(run_job("small.ini", (const char *[]){"penalty.beta", "5", NULL}, "out", 3),
                     OGMCT_CANCELLED);
    assert_refused("other settings: penalty.beta was 5, and is now",
                   "run small.ini --resume --quiet");
}

TEST(starting_afresh_warns_of_the_checkpoint_that_it_replaces)
{
    interrupt_second_slab();
    assert_int_equal(try_ogmct("run stack.ini --set image.size=0").status, 2);
    assert_true(exists("out/checkpoint/ogm1.slab-1.ckpt"));
    assert_contains(ogmct("run stack.ini --set solver.methods=fbp").err, "holds an unfinished run");
    assert_contains(ogmct("run stack.ini --set solver.methods=fbp --resume").err,
                    "there is no checkpoint");
}

TEST(other_orbits_go_on_too)
{
    write_orbit_configs();
    check_interrupted("helix.ini", "fast", 3,
                      (const char *[]){"solver.iterations", "2", "solver.slab", "17", NULL});
    check_interrupted(
        "free.ini", "fast", 2,
        (const char *[]){"solver.iterations", "3", "penalty.materials", "0, 0.04, 0.2", NULL});
}

TEST(a_run_spares_the_partial_image_that_it_started_from)
{
    write_small_config();
    const char *settings[] = {"solver.methods", "ogm1", "solver.start", "out/ogm1.partial.tif",
                              NULL};
    assert_int_equal(
        run_job("small.ini", (const char *[]){"solver.methods", "ogm1", NULL}, "out", 3),
        OGMCT_CANCELLED);
    assert_int_equal(remove("out/checkpoint/plan.ckpt"), 0);
    assert_int_equal(run_job("small.ini", settings, "whole", -1), OGMCT_OK);
    assert_int_equal(run_job("small.ini", settings, "out", 3), OGMCT_CANCELLED);
    assert_true(exists("out/ogm1.partial-2.tif"));
    assert_int_equal(run_job("small.ini", settings, "out", -1), OGMCT_OK);
    assert_true(is_same_content("out/ogm1.tif", "whole/ogm1.tif"));
    assert_false(exists("out/ogm1.partial-2.tif"));
}

/* The release's name follows the archive's heading and the moment. */
TEST(the_state_of_another_release_gives_only_its_image)
{
    write_small_config();
    const char *settings[] = {"solver.methods", "fast", NULL};
    assert_int_equal(run_job("small.ini", settings, "out", 2), OGMCT_CANCELLED);
    assert_int_equal(rename("out/fast.partial.tif", "saved.tif"), 0);
    size_t size;
    char *saved = read_bytes("out/checkpoint/state-0.ckpt", &size);
    saved[16 + 24] = '9';
    memcpy(saved + size - 4, &(uint32_t){ogmct_checksum(0, saved, size - 4)}, 4);
    write_bytes("out/checkpoint/state-0.ckpt", saved, size);
    assert_int_equal(run_job("small.ini", settings, "out", 1), OGMCT_CANCELLED);
    assert_true(is_same_content("out/fast.partial.tif", "saved.tif"));
}

int main(void)
{
    return RUN_CASES(CASE(a_run_spares_the_partial_image_that_it_started_from),
                     CASE(the_state_of_another_release_gives_only_its_image),
                     CASE(every_method_goes_on_to_the_same_bits),
                     CASE(restarts_preconditioners_and_the_stopping_rule_go_on_too),
                     CASE(slabs_sweeps_and_cones_go_on_too), CASE(lean_slabs_go_on_too),
                     CASE(a_run_survives_being_killed_at_any_moment),
                     CASE(a_damaged_checkpoint_is_refused_by_cause),
                     CASE(other_settings_and_other_data_are_refused_by_cause),
                     CASE(a_value_that_was_given_is_not_taken_for_a_choice),
                     CASE(starting_afresh_warns_of_the_checkpoint_that_it_replaces),
                     CASE(other_orbits_go_on_too));
}
