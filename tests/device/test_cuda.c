/* The host's side of CUDA, and all that can go wrong with a device, against the mock. */
#include "ogmct.h"
#include "solve/device_check.h"
#include "support/devices.h"
#include "support/program.h"

#include <sys/wait.h>
#include <unistd.h>

#define CONE                                                                                       \
    "run cone.ini --set solver.iterations=3 --set penalty.beta=20 --set penalty.prior=filters"
#define CUDA " --set solver.device=cuda"
/* Large enough for auto to look for a GPU. */
#define LARGE "run cone.ini --dry-run --set solver.methods=ogm1 --set solver.iterations=100000"

static void begin(void)
{
    assert_true(use_mock_cuda());
    write_cone_config();
}

static bool open_and_check(void)
{
    ogmct_device *device = ogmct_device_open(&(ogmct_device_request){&ogmct_cuda}, &problem);
    bool is_sound =
        device && ogmct_check_device(device, ogmct_kernel_find(NULL, &problem), &problem);
    ogmct_device_close(device);
    return is_sound;
}

TEST(the_first_check_finds_any_one_kernel_that_is_broken)
{
    begin();
    assert_succeeds(open_and_check());
    for (const char *at = read_bytes(KERNEL_SOURCE, NULL); (at = strstr(at, "\nKERNEL("));) {
        at += strlen("\nKERNEL(");
        const char *name = text_of("%.*s", (int)strcspn(at, ","), at);
        setenv("MOCK_CUDA_BREAK", name, 1);
        require(!open_and_check(), "%s passed, though broken", name);
        assert_contains(problem.message, "cuda: Mock <GPU> 0 gives wrong results for ");
    }
}

/* The mock itself checks that nothing is left behind. */
TEST(a_failure_of_any_call_is_an_error_with_the_drivers_reason)
{
    const char *failures[] = {"cuInit 1",
                              "cuDeviceGetCount 1",
                              "cuDeviceGet 2",
                              "cuDeviceGetName 1",
                              "cuDeviceGetAttribute 1",
                              "cuDeviceTotalMem_v2 1",
                              "cuDevicePrimaryCtxRetain 1",
                              "cuModuleLoadData 1",
                              "cuStreamCreate 2",
                              "cuEventCreate 5",
                              "cuModuleGetFunction 9",
                              "cuMemAlloc_v2 1",
                              "cuMemAlloc_v2 60",
                              "cuMemcpyHtoDAsync_v2 30",
                              "cuMemcpyDtoHAsync_v2 30",
                              "cuStreamSynchronize 70",
                              "cuLaunchKernel 200",
                              "cuEventRecord 300",
                              "cuEventSynchronize 400"};
    begin();
    for (size_t i = 0; i < OGMCT_COUNT(failures); i++) {
        setenv("MOCK_CUDA_FAIL", failures[i], 1);
        require(!open_and_check(), "nothing failed under %s", failures[i]);
        assert_contains(problem.message, "mock failure (error 719)");
    }
}

static void check_failure(const char *arguments, const char *message)
{
    outcome result = try_ogmct("%s", arguments);
    assert_int_not_equal(result.status, 0);
    assert_contains(result.err, message);
    assert_false(exists("out/fast.tif"));
}

TEST(a_device_that_was_asked_for_and_cannot_serve_is_an_error)
{
    begin();
    assert_refused(
        "solver.device is 'gpu', but must be auto, cpu, cuda, opencl or one of those with :N",
        CONE " --set solver.device=gpu");
    assert_refused("solver.device is 'cuda:-1'", CONE CUDA ":-1");
    check_failure(CONE CUDA ":3", "solver.device: cuda: it has no device 3; its last is 0");
    write_small_config();
    assert_refused(
        "solver.projector = fourier runs only on the CPU",
        "run small.ini --quiet --set solver.methods=fast --set solver.projector=fourier" CUDA);
    setenv("MOCK_CUDA_KIB", "1000", 1);
    check_failure(CONE CUDA " --set image.size=48", "too little for a slice or a view");
    setenv("MOCK_CUDA_BREAK", "penalize", 1);
    check_failure(CONE CUDA, "wrong results for the penalty");
    setenv("MOCK_CUDA_DEVICES", "0", 1);
    check_failure(CONE CUDA, "solver.device: cuda: no device (error 100)");
}

TEST(auto_stays_on_the_cpu_and_says_why)
{
    begin();
    setenv("OCL_ICD_VENDORS", ".", 1);
    assert_contains(ogmct(CONE " --dry-run").err, "solving on the CPU: the problem is too small");
    assert_contains(ogmct(LARGE " --set solver.memory=200M").err, "no room for a GPU's driver");
    assert_contains(ogmct(LARGE).err, "solving on the CPU: cuda: Mock <GPU> 0 would be slower");
    setenv("MOCK_CUDA_BREAK", "project_cone", 1);
    assert_contains(ogmct(LARGE).err, "solving on the CPU: cuda: Mock <GPU> 0 gives wrong results");
    setenv("MOCK_CUDA_DEVICES", "0", 1);
    assert_contains(ogmct(LARGE).err, "solving on the CPU: cuda: no device (error 100); opencl: ");
    unsetenv("OCL_ICD_VENDORS");
    if (strcmp(TEST_DEVICE, "opencl") == 0 && has_test_device())
        assert_contains(ogmct(LARGE).err, " is not a GPU");
}

/* The mock does no work after the check, so it wins however slow the machine is. */
TEST(auto_takes_a_gpu_that_passes_and_is_faster)
{
    begin();
    setenv("MOCK_CUDA_LOG", "log", 1);
    assert_succeeds(open_and_check());
    setenv("MOCK_CUDA_RUNS", text_of("%zu", read_mock_log("log", 0).launches), 1);
    assert_contains(
        ogmct(LARGE " --set image.size=96 --set image.pixel=0.25 --set image.slices=64").err,
        "solving on cuda: Mock <GPU> 0");
}

static double planned_memory(const char *arguments)
{
    return strtod(strstr(ogmct("%s", arguments).out, "memory ") + strlen("memory "), NULL);
}

TEST(a_driver_counts_as_memory_even_if_its_device_is_not_taken)
{
    begin();
    setenv("OCL_ICD_VENDORS", ".", 1);
    assert_near(planned_memory(LARGE) - planned_memory(LARGE " --set solver.device=cpu"), 400, 1);
    unsetenv("OCL_ICD_VENDORS");
}

TEST(the_summary_and_the_report_name_the_device_as_text)
{
    begin();
    setenv("MOCK_CUDA_DEVICES", "3", 1);
    ogmct(CONE " --set solver.methods=fbp --set solver.device=CUDA~:~2");
    assert_contains(read_bytes("out/summary.json", NULL), "\"device\": \"cuda: Mock <GPU> 2\"");
    assert_contains(read_bytes("out/report.html", NULL), "on cuda: Mock &#60;GPU&#62; 2,");
}

static void check_streaming(const char *run, const char *memory, const char *free)
{
    assert_true(use_mock_cuda());
    remove("log");
    setenv("MOCK_CUDA_LOG", "log", 1);
    setenv("MOCK_CUDA_KIB", memory, 1);
    ogmct("%s --out resident" CUDA, run);
    setenv("MOCK_CUDA_FREE_KIB", free, 1);
    ogmct("%s" CUDA, run);
    assert_true(is_same_content("out/fast.tif", "resident/fast.tif"));
    assert_same_log("out/fast.csv", "resident/fast.csv");
    mock_record resident = read_mock_log("log", 0), streamed = read_mock_log("log", 1);
    double more = (double)(streamed.copies - resident.copies);
    assert_between(more, 500, INFINITY);
    assert_between((double)(streamed.hidden_copies - resident.hidden_copies), more / 4, INFINITY);
}

TEST(a_problem_streams_through_what_memory_is_free_to_the_same_bits)
{
    begin();
    write_stack_config();
    check_streaming(CONE " --set solver.iterations=1", "1500", "500");
    check_streaming("run stack.ini --set solver.methods=fast --set solver.iterations=1", "1500",
                    "450");
}

TEST(slabs_are_cut_to_stay_within_a_device)
{
    const char *run =
        "run stack.ini --set solver.methods=fast --set geometry.rows=96 --set penalty.beta=5";
    begin();
    write_stack_config();
    setenv("MOCK_CUDA_KIB", "1500", 1);
    ogmct("%s" CUDA, run);
    assert_between(read_json_number("out/summary.json", "slabs"), 2, 8);
    ogmct("%s --out cpu", run);
    assert_at_most(worst_slice_error("out/fast.tif", "cpu/fast.tif"), 1e-2);
}

static void lose_device(const char *run, const char *call, size_t count)
{
    setenv("MOCK_CUDA_FAIL", text_of("%s %zu", call, count), 1);
    check_failure(text_of("%s --set solver.checkpoint=0" CUDA, run),
                  "cuda: Mock <GPU> 0 failed while ");
    unsetenv("MOCK_CUDA_FAIL");
}

TEST(a_lost_device_leaves_a_checkpoint_from_which_any_other_goes_on)
{
    begin();
    setenv("MOCK_CUDA_LOG", "log", 1);
    ogmct(CONE CUDA " --set solver.checkpoint=0 --out whole");
    mock_record whole = read_mock_log("log", 0);
    lose_device(CONE, "cuLaunchKernel", whole.launches - 200);
    assert_contains(ogmct(CONE CUDA " --resume").err, "goes on from iteration 2");
    assert_true(is_same_content("out/fast.tif", "whole/fast.tif"));
    assert_same_log("out/fast.csv", "whole/fast.csv");
    /* Each of the last copies in turn, among which are those of the last state. */
    for (size_t left = 0; left < 48; left += 3) {
        remove("out/fast.tif");
        lose_device(CONE, "cuStreamSynchronize", whole.copies - left);
        assert_contains(ogmct(CONE " --resume").err, "goes on from iteration ");
        assert_at_most(worst_slice_error("out/fast.tif", "whole/fast.tif"), 1e-3);
    }
}

static int cancel_at_second_iteration(void *context, const ogmct_event *event)
{
    (void)context;
    return event->iteration == 2 && strstr(event->text, ": iteration ");
}

static ogmct_job *job_for(const char *config, const char *const *settings)
{
    ogmct_job *job = ogmct_job_create();
    assert_int_equal(ogmct_job_read_config(job, config), OGMCT_OK);
    for (; *settings; settings += 2)
        assert_int_equal(ogmct_job_set(job, settings[0], settings[1]), OGMCT_OK);
    return job;
}

/* Interrupts a run on the CPU, and returns what a device says as it finishes that. */
static const char *move_to_device(const char *config, const char *method)
{
    ogmct_job *job = job_for(config, (const char *[]){"solver.methods", method, NULL});
    ogmct_job_observe(job, cancel_at_second_iteration, NULL);
    assert_int_equal(ogmct_job_run(job), OGMCT_CANCELLED);
    ogmct_job_destroy(job);
    return ogmct("run %s --set solver.methods=%s --resume" CUDA, config, method).err;
}

TEST(a_device_goes_on_from_the_cpus_checkpoint)
{
    begin();
    write_stack_config();
    write_text("move.ini", text_of("%s[solver]\niterations = 9\ntolerance = 0\n",
                                   read_bytes("stack.ini", NULL)));
    for (const char *const *method = (const char *[]){"ogm1", "fast", NULL}; *method; method++) {
        assert_contains(move_to_device("move.ini", *method), "goes on from iteration 2");
        ogmct("run move.ini --set solver.methods=%s --out whole", *method);
        assert_at_most(
            worst_slice_error(text_of("out/%s.tif", *method), text_of("whole/%s.tif", *method)),
            1e-3);
    }
}

/* The rest of that state holds for the Fourier projector's matrix alone. */
TEST(a_device_takes_only_the_image_from_another_matrix)
{
#ifdef OGMCT_SANITIZED
    skip();
#endif
    begin();
    write_text(
        "large.ini",
        "[phantom]\nfile = " SOURCE_DIR
        "/phantoms/shepp-logan.txt\nscale = 0.01\n[geometry]\nviews = 48\n"
        "columns = 384\n[image]\nsize = 384\n[penalty]\nbeta = 50\n[solver]\niterations = 2\n");
    assert_contains(move_to_device("large.ini", "fast"),
                    "starts from the image that another release or projector saved");
    ogmct("run large.ini --out whole");
    assert_at_most(read_log("out/fast.csv").rows->cost, read_log("whole/fast.csv").rows[1].cost);
}

static int hear_of_fork(void *is_heard, const ogmct_event *event)
{
    *(bool *)is_heard |=
        strstr(event->text, "solving on the CPU: cuda: this process was forked") != NULL;
    return 0;
}

TEST(the_child_of_a_fork_stays_on_the_cpu)
{
    begin();
    assert_succeeds(open_and_check());
    pid_t child = fork();
    if (child == 0) {
        ogmct_job *job = job_for(
            "cone.ini", (const char *[]){"solver.methods", "fbp", "solver.device", "cuda", NULL});
        bool is_refused =
            ogmct_job_run(job) != OGMCT_OK && strstr(ogmct_job_error(job), "was forked");
        job = job_for("cone.ini", (const char *[]){"solver.methods", "fista", "solver.iterations",
                                                   "100000", "run.dry", "yes", NULL});
        bool is_heard = false;
        ogmct_job_observe(job, hear_of_fork, &is_heard);
        _exit(!is_refused || ogmct_job_run(job) != OGMCT_OK || !is_heard);
    }
    int status;
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_int_equal(status, 0);
}

int main(void)
{
    if (!use_mock_cuda())
        return SKIPPED;
    return RUN_CASES(CASE(the_first_check_finds_any_one_kernel_that_is_broken),
                     CASE(a_failure_of_any_call_is_an_error_with_the_drivers_reason),
                     CASE(a_device_that_was_asked_for_and_cannot_serve_is_an_error),
                     CASE(auto_stays_on_the_cpu_and_says_why),
                     CASE(auto_takes_a_gpu_that_passes_and_is_faster),
                     CASE(a_driver_counts_as_memory_even_if_its_device_is_not_taken),
                     CASE(the_summary_and_the_report_name_the_device_as_text),
                     CASE(a_problem_streams_through_what_memory_is_free_to_the_same_bits),
                     CASE(slabs_are_cut_to_stay_within_a_device),
                     CASE(a_lost_device_leaves_a_checkpoint_from_which_any_other_goes_on),
                     CASE(a_device_goes_on_from_the_cpus_checkpoint),
                     CASE(a_device_takes_only_the_image_from_another_matrix),
                     CASE(the_child_of_a_fork_stays_on_the_cpu));
}
