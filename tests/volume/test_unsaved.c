/* Runs whose checkpoints cannot be written. A folder in a file's place stands for a full disk. */
#include "io/system/output.h"
#include "ogmct.h"
#include "support/program.h"

#include <unistd.h>

static size_t count_in(const char *text, const char *part)
{
    size_t count = 0;
    for (; (text = strstr(text, part)); text++)
        count++;
    return count;
}

static void check_goes_on(const char *settings)
{
    write_small_config();
    ogmct("run small.ini %s --out whole", settings);
    const char *told = ogmct("run small.ini %s", settings).err;
    assert_int_equal(count_in(told, "a checkpoint could not be saved (out/checkpoint/"), 1);
    assert_contains(read_bytes("out/summary.json", NULL), "could not be saved");
    assert_true(is_same_content("out/ogm1.tif", "whole/ogm1.tif"));
    assert_same_log("out/ogm1.csv", "whole/ogm1.csv");
}

static void block(const char *name)
{
    assert_succeeds(ogmct_prepare_directory(text_of("out/checkpoint/%s", name), &problem));
}

TEST(a_state_that_cannot_be_saved_is_one_warning)
{
    block("state-0.next.ckpt");
    check_goes_on("--set solver.checkpoint=0");
}

TEST(so_is_a_folder_that_cannot_be_made)
{
    assert_succeeds(ogmct_prepare_directory("out", &problem));
    write_text("out/checkpoint", "mine");
    check_goes_on("--set solver.checkpoint=0");
    assert_string_equal(read_bytes("out/checkpoint", NULL), "mine");
}

TEST(so_is_a_part_that_only_an_interruption_would_need)
{
    block("fbp.slab-1.ckpt");
    check_goes_on("--set solver.methods=fbp,ogm1");
}

TEST(a_slab_that_cannot_be_kept_is_an_error)
{
    write_stack_config();
    block("fbp.slab-2.ckpt");
    outcome result = try_ogmct("run stack.ini --set solver.methods=fbp --set solver.slab=5");
    assert_int_equal(result.status, 1);
    assert_contains(result.err, "fbp.slab-2.ckpt: cannot write");
}

/* Clears the way after the first warning, and cancels at iteration 5. */
static int observe(void *blocked, const ogmct_event *event)
{
    if (event->kind == OGMCT_EVENT_WARNING && blocked)
        rmdir(blocked);
    return strstr(event->text, ": iteration 5 ") != NULL;
}

static const char *interrupt(char *blocked)
{
    write_small_config();
    ogmct_job *job = ogmct_job_create();
    assert_int_equal(ogmct_job_read_config(job, "small.ini"), OGMCT_OK);
    ogmct_job_set(job, "solver.checkpoint", "0");
    ogmct_job_observe(job, observe, blocked);
    assert_int_equal(ogmct_job_run(job), OGMCT_CANCELLED);
    const char *message = text_of("%s", ogmct_job_error(job));
    ogmct_job_destroy(job);
    return message;
}

TEST(saving_is_tried_again)
{
    block("state-0.next.ckpt");
    assert_contains(interrupt(text_of("out/checkpoint/state-0.next.ckpt")), "--resume goes on");
    assert_contains(ogmct("run small.ini --resume").err, "goes on from iteration 5");
}

TEST(an_interruption_with_no_checkpoint_says_so_and_keeps_the_image)
{
    block("state-0.next.ckpt");
    assert_contains(interrupt(NULL), "iteration 5, with no checkpoint of it: out/checkpoint/");
    assert_int_equal(read_array("out/ogm1.partial.tif").rows, 32);
}

int main(void)
{
    return RUN_CASES(CASE(a_state_that_cannot_be_saved_is_one_warning),
                     CASE(so_is_a_folder_that_cannot_be_made),
                     CASE(so_is_a_part_that_only_an_interruption_would_need),
                     CASE(a_slab_that_cannot_be_kept_is_an_error), CASE(saving_is_tried_again),
                     CASE(an_interruption_with_no_checkpoint_says_so_and_keeps_the_image));
}
