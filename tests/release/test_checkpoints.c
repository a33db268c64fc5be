/* Runs that release 0.1 left unfinished go on from the user's own config, which has
 * geometry.center = auto and leaves the corrections and the penalty to their defaults. */
#include "ogmct.h"
#include "release/release.h"

#include <glob.h>
#include <zlib.h>

typedef struct {
    const char *name, *method;
    size_t iteration;   /* at which it was interrupted */
    size_t later_slabs; /* than the one under way */
} unfinished_run;

/* Those in slabs have four, and stopped in the second. */
static const unfinished_run piece_fast = {"piece-fast", "fast", 1, 0},
                            piece_ogm1 = {"piece-ogm1", "ogm1", 40, 0},
                            slabs_fast = {"slabs-fast", "fast", 1, 2},
                            slabs_ogm1 = {"slabs-ogm1", "ogm1", 40, 2};

static void unpack(const char *packed)
{
    static char bytes[1 << 18];
    gzFile file = gzopen(packed, "rb");
    assert_non_null(file);
    int size = gzread(file, bytes, sizeof bytes);
    assert_int_equal(gzclose(file), Z_OK);
    assert_in_range(size, 1, sizeof bytes - 1);
    const char *name = strrchr(packed, '/') + 1;
    write_bytes(text_of("out/checkpoint/%.*s", (int)(strlen(name) - strlen(".gz")), name), bytes,
                (size_t)size);
}

static void restore_checkpoint(const unfinished_run *run)
{
    glob_t found;
    assert_int_equal(mkdir("out/checkpoint", 0777), 0);
    assert_int_equal(glob(text_of("release/%s/*.ckpt.gz", run->name), 0, NULL, &found), 0);
    for (size_t i = 0; i < found.gl_pathc; i++)
        unpack(found.gl_pathv[i]);
    globfree(&found);
}

typedef struct {
    size_t reports, first_iteration, fresh_starts;
    size_t last_report; /* at which to cancel; 0 for never */
} witness;

static int watch(void *context, const ogmct_event *event)
{
    witness *seen = context;
    if (!event->method)
        return 0;
    if (seen->reports++ == 0)
        seen->first_iteration = event->iteration;
    seen->fresh_starts += event->iteration == 0;
    return seen->reports == seen->last_report;
}

static witness resume(const unfinished_run *run, size_t last_report)
{
    witness seen = {.last_report = last_report};
    ogmct_job *job = ogmct_job_create();
    assert_int_equal(ogmct_job_read_config(job, text_of("release/%s.ini", run->name)), OGMCT_OK);
    assert_int_equal(ogmct_job_set(job, "run.resume", "yes"), OGMCT_OK);
    ogmct_job_observe(job, watch, &seen);
    ogmct_status status = ogmct_job_run(job);
    const char *error = text_of("%s", ogmct_job_error(job));
    ogmct_job_destroy(job);
    require(status == (last_report ? OGMCT_CANCELLED : OGMCT_OK), "%s: status %d: %s", run->name,
            status, error);
    return seen;
}

/* A finished slab that was solved again would add a start from iteration 0. */
static void check_resumes(const unfinished_run *run)
{
    restore_checkpoint(run);
    witness seen = resume(run, 0);
    assert_in_range(seen.first_iteration, run->iteration, run->iteration + 1);
    assert_int_equal(seen.fresh_starts, run->later_slabs);
    assert_same_image(run->name, run->method);
    assert_false(exists("out/checkpoint"));
}

TEST(fast_resumes_in_one_piece)
{
    check_resumes(&piece_fast);
}

TEST(ogm1_resumes_in_one_piece)
{
    check_resumes(&piece_ogm1);
}

TEST(fast_resumes_in_slabs)
{
    check_resumes(&slabs_fast);
}

TEST(ogm1_resumes_in_slabs)
{
    check_resumes(&slabs_ogm1);
}

/* The state that is then saved is in today's format, and the finished slab still in the first. */
TEST(a_resumed_run_of_fast_can_be_interrupted_again)
{
    restore_checkpoint(&slabs_fast);
    resume(&slabs_fast, 1);
    assert_int_equal(resume(&slabs_fast, 0).fresh_starts, slabs_fast.later_slabs);
    assert_same_image("slabs-fast", "fast");
}

/* The folder then has files of both releases, and the problem is still the first one's. */
TEST(a_resumed_run_can_be_interrupted_again)
{
    restore_checkpoint(&slabs_ogm1);
    assert_int_equal(resume(&slabs_ogm1, 80).fresh_starts, 1);
    assert_int_equal(resume(&slabs_ogm1, 0).fresh_starts, 1);
    assert_same_image("slabs-ogm1", "ogm1");
}

TEST(the_config_that_a_resumed_run_writes_repeats_it)
{
    check_resumes(&piece_fast);
    assert_int_equal(remove("out/fast.tif"), 0);
    ogmct("run out/config.ini");
    assert_same_image("piece-fast", "fast");
}

/* The automatic beta and delta come from an FBP, whose last digits depend on the kernel. */
TEST(a_run_resumes_on_another_kernel)
{
    restore_checkpoint(&slabs_fast);
    const char *run = "OGMCT_KERNEL=portable " PROGRAM " run release/slabs-fast.ini --resume";
    outcome result = finish_program(start_command("/usr/bin/env", run));
    require(result.status == 0, "exit %d: %s", result.status, result.err);
    assert_contains(result.err, "goes on from iteration");
    assert_same_image("slabs-fast", "fast");
}

int main(void)
{
    return RUN_CASES(RELEASE_CASE(fast_resumes_in_one_piece),
                     RELEASE_CASE(ogm1_resumes_in_one_piece), RELEASE_CASE(fast_resumes_in_slabs),
                     RELEASE_CASE(ogm1_resumes_in_slabs),
                     RELEASE_CASE(a_run_resumes_on_another_kernel),
                     RELEASE_CASE(a_resumed_run_of_fast_can_be_interrupted_again),
                     RELEASE_CASE(a_resumed_run_can_be_interrupted_again),
                     RELEASE_CASE(the_config_that_a_resumed_run_writes_repeats_it));
}
