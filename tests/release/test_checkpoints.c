/* Runs that earlier releases left unfinished go on from the user's own config, which has
 * geometry.center = auto and leaves the corrections and the penalty to their defaults. */
#include "ogmct.h"
#include "release/release.h"

#include <glob.h>
#include <zlib.h>

static const char *const versions[] = {"0.1.0", "0.2.0"};

static const char *fixture(const char *version, const char *run, const char *name)
{
    return text_of(SOURCE_DIR "/tests/fixtures/checkpoints/%s/%s/%s", version, run, name);
}

static void unpack(const char *packed)
{
    static char bytes[1 << 20];
    gzFile file = gzopen(packed, "rb");
    assert_non_null(file);
    int size = gzread(file, bytes, sizeof bytes);
    assert_int_equal(gzclose(file), Z_OK);
    assert_in_range(size, 1, sizeof bytes - 1);
    const char *name = strrchr(packed, '/') + 1;
    write_bytes(text_of("out/checkpoint/%.*s", (int)(strlen(name) - strlen(".gz")), name), bytes,
                (size_t)size);
}

static void restore_checkpoint(const char *version, const char *run)
{
    glob_t found;
    assert_int_equal(mkdir("out/checkpoint", 0777), 0);
    assert_int_equal(glob(fixture(version, run, "*.gz"), 0, NULL, &found), 0);
    for (size_t i = 0; i < found.gl_pathc; i++)
        unpack(found.gl_pathv[i]);
    globfree(&found);
}

typedef struct {
    size_t reports, fresh_starts;
    size_t last_report; /* at which to cancel; 0 for never */
} witness;

static int watch(void *context, const ogmct_event *event)
{
    witness *seen = context;
    if (!event->method)
        return 0;
    seen->reports++;
    seen->fresh_starts += event->iteration == 0;
    return seen->reports == seen->last_report;
}

static witness resume(const char *run, size_t last_report)
{
    witness seen = {.last_report = last_report};
    ogmct_job *job = ogmct_job_create();
    assert_int_equal(ogmct_job_read_config(job, text_of("release/%s.ini", run)), OGMCT_OK);
    assert_int_equal(ogmct_job_set(job, "run.resume", "yes"), OGMCT_OK);
    ogmct_job_observe(job, watch, &seen);
    ogmct_status status = ogmct_job_run(job);
    const char *error = text_of("%s", ogmct_job_error(job));
    ogmct_job_destroy(job);
    require(status == (last_report ? OGMCT_CANCELLED : OGMCT_OK), "%s: status %d: %s", run, status,
            error);
    return seen;
}

static const char *method_of(const char *run)
{
    return strstr(run, "ogm1") ? "ogm1" : "fast";
}

/* Stopped at its iteration 0, a run writes its start as the image so far. */
TEST(a_solve_starts_from_the_image_that_was_saved)
{
    const char *runs[] = {"piece-fast", "piece-ogm1", "cone"};
    for (size_t i = 0; i < OGMCT_COUNT(versions) * OGMCT_COUNT(runs); i++) {
        const char *version = versions[i % 2], *run = runs[i / 2];
        restore_checkpoint(version, run);
        resume(run, 1);
        array start = read_array(text_of("out/%s.partial.tif", method_of(run))),
              saved = read_array(fixture(version, run, "image.tif"));
        size_t equal = 0;
        for (size_t j = 0; j < start.count; j++) {
            /* Today's support may hold a few more pixels at 0. */
            require(start.values[j] == saved.values[j] || start.values[j] == 0, "%s of %s differs",
                    run, version);
            equal += start.values[j] == saved.values[j];
        }
        assert_true(10 * equal > 9 * start.count);
        resume(run, 0);
        assert_false(exists("out/checkpoint"));
    }
}

/* Its state has the whole grid, where a new run would solve in a window. */
TEST(a_region_goes_on_from_the_image_that_was_saved)
{
    assert_contains(ogmct("run release/region.ini --out new").err, "4 times as wide");
    restore_checkpoint("0.2.0", "region");
    resume("region", 1);
    array start = read_array("out/fast.partial.tif"),
          saved = read_array(fixture("0.2.0", "region", "image.tif"));
    assert_memory_equal(start.values, saved.values, sizeof(float[8][8]));
    resume("region", 0);
    assert_false(exists("out/checkpoint"));
}

/* There are four slabs, of which the first is finished and keeps two slices. The others have
 * today's corrections, so they are only near what the release would have made of them. */
static void check_slabs(const char *version, const char *run)
{
    const char *image = text_of("out/%s.tif", method_of(run));
    array found = read_array(image), released = read_array(fixture(version, run, "image.tif"));
    assert_memory_equal(found.values, released.values, sizeof(float[2][16][16]));
    assert_at_most(relative_error(found.count, found.values, released.values), 0.15);
    assert_false(exists("out/checkpoint"));
}

TEST(finished_slabs_stay_and_are_not_solved_again)
{
    const char *runs[] = {"slabs-fast", "slabs-ogm1"};
    for (size_t i = 0; i < OGMCT_COUNT(versions) * OGMCT_COUNT(runs); i++) {
        restore_checkpoint(versions[i % 2], runs[i / 2]);
        assert_int_equal(resume(runs[i / 2], 0).fresh_starts, 3);
        check_slabs(versions[i % 2], runs[i / 2]);
    }
}

/* The folder then has files of two formats. */
TEST(a_resumed_run_can_be_interrupted_again)
{
    for (size_t i = 0; i < OGMCT_COUNT(versions); i++) {
        restore_checkpoint(versions[i], "slabs-ogm1");
        assert_int_equal(resume("slabs-ogm1", 120).fresh_starts, 2);
        assert_int_equal(resume("slabs-ogm1", 0).fresh_starts, 1);
        check_slabs(versions[i], "slabs-ogm1");
    }
}

/* The automatic beta and delta come from an FBP, whose last digits depend on the kernel. */
TEST(a_run_resumes_on_another_kernel_and_says_what_it_cannot_check)
{
    restore_checkpoint("0.2.0", "slabs-fast");
    const char *run = "OGMCT_KERNEL=portable " PROGRAM " run release/slabs-fast.ini --resume";
    outcome result = finish_program(start_command("/usr/bin/env", run));
    require(result.status == 0, "exit %d: %s", result.status, result.err);
    assert_contains(result.err, "from an earlier release");
    check_slabs("0.2.0", "slabs-fast");
}

int main(void)
{
    return RUN_CASES(RELEASE_CASE(a_solve_starts_from_the_image_that_was_saved),
                     RELEASE_CASE(a_region_goes_on_from_the_image_that_was_saved),
                     RELEASE_CASE(finished_slabs_stay_and_are_not_solved_again),
                     RELEASE_CASE(a_resumed_run_can_be_interrupted_again),
                     RELEASE_CASE(a_run_resumes_on_another_kernel_and_says_what_it_cannot_check));
}
