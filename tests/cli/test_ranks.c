#include "io/system/cgroup.h"
#include "io/system/output.h"
#include "support/devices.h"
#include "support/orbits.h"
#include "support/program.h"

#include <omp.h>

static pid_t start_ranks(int ranks, const char *arguments)
{
    return start_command(MPI_LAUNCHER, text_of("-n %d " MPI_PROGRAM " %s", ranks, arguments));
}

static outcome run_ranks(int ranks, const char *arguments)
{
    outcome result = finish_program(start_ranks(ranks, arguments));
    require(result.status == 0, "exit %d: %s", result.status, result.err);
    return result;
}

static void check_ranks(int ranks, const char *run, const char *methods)
{
    ogmct("%s --set solver.methods=%s --out alone", run, methods);
    const char *printout =
        run_ranks(ranks, text_of("%s --set solver.methods=%s", run, methods)).out;
    assert_null(strstr(strstr(printout, "Wrote") + 1, "Wrote"));
    assert_near(read_json_number("out/summary.json", "ranks"), ranks, 0);
    char *rest;
    for (char *name = strtok_r(text_of("%s", methods), ",", &rest); name;
         name = strtok_r(NULL, ",", &rest)) {
        assert_at_most(
            worst_slice_error(text_of("out/%s.tif", name), text_of("alone/%s.tif", name)), 1e-4);
        ogmct_cost_log log = read_log(text_of("out/%s.csv", name)),
                       alone = read_log(text_of("alone/%s.csv", name));
        assert_int_equal(log.count, alone.count);
        for (size_t i = 0; i < log.count; i++) {
            assert_relative(log.rows[i].cost, alone.rows[i].cost, 1e-4);
            assert_relative(log.rows[i].error, alone.rows[i].error, 1e-4);
        }
    }
    assert_false(exists("out/checkpoint"));
}

TEST(ranks_solve_the_one_piece_stack)
{
    write_stack_config();
    check_ranks(2, "run stack.ini --set solver.iterations=4 --set image.min=0", "fbp,pogm,fast");
    check_ranks(
        3,
        "run stack.ini --set solver.iterations=8 --set data.rows=1:21 --set "
        "solver.preconditioner=fft --set solver.restart=gradient --set geometry.center=auto",
        "gm,ogm1");
}

TEST(ranks_solve_the_one_piece_cone)
{
    write_cone_config();
    check_ranks(2, "run cone.ini --set solver.iterations=3 --set image.slices=9", "fbp,ogm1");
    check_ranks(2, "run cone.ini --set solver.iterations=1 --set image.region=4:19,8:15", "fast");
    check_ranks(
        3,
        "run cone.ini --set solver.iterations=3 --set image.min=0 --set geometry.center_row=12.2",
        "fbp,fista,fast");
}

#define WIDE                                                                                       \
    "--set image.size=96 --set geometry.columns=96 --set geometry.views=100 --set "                \
    "phantom.scale=0.03 --set phantom.photons=2e3 --set solver.iterations=2 --set "                \
    "image.region=50:58,30:40"

TEST(ranks_solve_a_region_and_its_exterior)
{
    write_stack_config();
    write_cone_config();
    const char *runs[] = {
        "run stack.ini " WIDE,
        "run cone.ini --set geometry.source_origin=200 --set geometry.source_detector=400 " WIDE};
    for (size_t i = 0; i < OGMCT_COUNT(runs); i++) {
        assert_contains(ogmct("%s --set solver.methods=fbp", runs[i]).err, "4 times as wide");
        check_ranks(2 + (int)i, runs[i], "fast");
    }
}

TEST(ranks_solve_the_one_piece_problem_on_any_orbit)
{
    write_orbit_configs();
    check_ranks(3, "run helix.ini --set solver.iterations=2 --set solver.start=zero", "fast");
    check_ranks(2, "run tilted.ini --set solver.iterations=3 --set solver.start=zero", "ogm1");
    check_ranks(2, "run free.ini --set solver.iterations=1", "fast");
}

TEST(ranks_share_out_the_devices)
{
    if (!use_mock_cuda())
        skip();
    write_stack_config();
    write_cone_config();
    setenv("MOCK_CUDA_DEVICES", "2", 1);
    check_ranks(2, "run stack.ini --set solver.iterations=2 --set solver.device=cuda", "fast");
    setenv("MOCK_CUDA_LOG", "log", 1);
    check_ranks(3, "run cone.ini --set solver.iterations=1 --set solver.device=cuda",
                "fbp,ogm1,fast");
    assert_int_equal(read_mock_log("log", 1).device + read_mock_log("log", 2).device +
                         read_mock_log("log", 3).device,
                     1);
}

TEST(ranks_level_the_beam_and_retrieve_the_phase_alike)
{
    write_stack_config();
    ogmct("simulate stack.ini --set geometry.columns=48 --out made");
    array scan = read_array("made/projections.tif");
    for (size_t i = 0; i < scan.count; i++)
        scan.values[i] += 0.2F * (float)i / (float)scan.count;
    write_npy("scan.npy", "<f4", "(30, 21, 48)", scan.values, scan.count * sizeof(float));
    check_ranks(3,
                "run stack.ini --set geometry.columns=48 --set data.projections=scan.npy --set "
                "data.kind=attenuation --set prepare.air=auto --set geometry.pitch=1 --set "
                "geometry.unit=um --set phase.delta_beta=50 --set phase.energy=25 --set "
                "phase.distance=5e3",
                "fbp");
    assert_true(is_same_content("out/levels.txt", "alone/levels.txt"));
}

TEST(ranks_write_their_own_slices_in_every_format)
{
    const struct {
        const char *settings, *file;
    } outputs[] = {{"format=tiff", "fbp.tif"},
                   {"type=uint16", "fbp.tif"},
                   {"format=hdf5", "fbp.h5:/volume"},
                   {"format=folder", "fbp/slice_*.tif"}};
    write_stack_config();
    for (size_t i = 0; i < OGMCT_COUNT(outputs); i++) {
        const char *run = text_of("run stack.ini --set solver.methods=fbp --set "
                                  "image.region=3:20,5:16 --set output.%s --out",
                                  outputs[i].settings);
        ogmct("%s alone%zu", run, i);
        run_ranks(3, text_of("%s team%zu", run, i));
        assert_at_most(worst_slice_error(text_of("team%zu/%s", i, outputs[i].file),
                                         text_of("alone%zu/%s", i, outputs[i].file)),
                       1e-4);
        array preview = read_array(text_of("team%zu/fbp.png", i));
        assert_at_most(relative_error(preview.count, preview.values,
                                      read_array(text_of("alone%zu/fbp.png", i)).values),
                       2e-3);
    }
}

static void assert_same_floats(const char *file, size_t count)
{
    float *values[2];
    size_t sizes[2];
    for (int i = 0; i < 2; i++) {
        const char *bytes = read_bytes(text_of("%s/fbp.%s", i ? "alone" : "team", file), &sizes[i]);
        assert_true(sizes[i] >= count * sizeof(float));
        values[i] = memcpy(new_floats(count), bytes + sizes[i] - count * sizeof(float),
                           count * sizeof(float));
    }
    assert_int_equal(sizes[0], sizes[1]);
    assert_at_most(relative_error(count, values[0], values[1]), 1e-4);
}

/* Each rank has 50 slices, and each chunk 32. */
TEST(ranks_write_the_same_volume_files_as_one_process)
{
    const char *formats[] = {"nrrd", "mrc", "zarr"};
    write_stack_config();
    for (size_t i = 0; i < OGMCT_COUNT(formats); i++) {
        const char *run =
            text_of("run stack.ini --set solver.methods=fbp --set geometry.rows=150 --set "
                    "phantom.height=200 --set phantom.rays=1 --set output.format=%s --out",
                    formats[i]);
        ogmct("%s alone", run);
        run_ranks(3, text_of("%s team", run));
    }
    assert_same_floats("nrrd", 150 * 24 * 24);
    assert_same_floats("mrc", 150 * 24 * 24);
    for (size_t level = 0, chunks = 5; level < 3; level++, chunks = (chunks + 1) / 2)
        for (size_t z = 0; z < chunks; z++)
            assert_same_floats(text_of("zarr/%zu/%zu/0/0", level, z),
                               (32 * 24 * 24) >> (2 * level));
}

TEST(ranks_go_through_a_batch_together_and_past_a_bad_scan)
{
    write_stack_config();
    ogmct("simulate stack.ini --out a");
    ogmct("simulate stack.ini --set phantom.scale=0.5 --out b");
    write_text("bad.tif", "no image");
    const char *run = "run stack.ini a/projections.tif bad.tif b/projections.tif --set "
                      "phantom.file= --set data.kind=attenuation --set solver.methods=ogm1 --set "
                      "solver.iterations=3 --set output.type=uint16";
    assert_int_equal(try_ogmct("%s --out alone", run).status, 2);
    outcome team = finish_program(start_ranks(2, run));
    assert_int_equal(team.status, 2);
    assert_contains(team.err, "1 of 3 scans failed");
    assert_at_most(worst_slice_error("out/a-projections/ogm1.tif", "alone/a-projections/ogm1.tif"),
                   1e-3);
    assert_at_most(worst_slice_error("out/b-projections/ogm1.tif", "alone/b-projections/ogm1.tif"),
                   1e-3);
    assert_near(read_json_number("out/a-projections/summary.json", "methods.ogm1.scale"),
                read_json_number("out/b-projections/summary.json", "methods.ogm1.scale"), 0);
    assert_contains(finish_program(start_ranks(2, text_of("%s --resume", run))).err,
                    "2 of 3 scans are finished already");
}

TEST(a_failure_on_one_rank_ends_the_job_with_its_message)
{
    write_stack_config();
    float *weights = new_floats(30 * 21 * 34);
    for (size_t i = 0; i < 30 * 21 * 34; i++)
        weights[i] = i == 19 * 34 + 5 ? -1 : 1;
    write_npy("weights.npy", "<f4", "(30, 21, 34)", weights, sizeof(float) * 30 * 21 * 34);
    outcome result = finish_program(start_ranks(3, "run stack.ini --set data.weights=weights.npy"));
    assert_int_equal(result.status, 2);
    assert_contains(result.err, "rank 2: data.weights gives -1 at view 0, column 5");

    result = finish_program(start_ranks(2, "run stack.ini --set data.rows=3"));
    assert_int_equal(result.status, 2);
    assert_contains(result.err, "there are 2 ranks, but only 1 slices");
}

TEST(ranks_resume_to_the_same_bits)
{
    const char *run = "run stack.ini --set solver.methods=fbp,ogm1 --set solver.iterations=300";
    write_stack_config();
    run_ranks(2, text_of("%s --out whole", run));
    pid_t job = start_ranks(2, text_of("%s --set solver.checkpoint=0", run));
    await_file("out/checkpoint/state-1.ckpt");
    /* The launcher would take a second to pass a signal on. */
    finish_program(start_command("/usr/bin/pkill", text_of("-KILL -P %ld", (long)job)));
    assert_int_not_equal(finish_program(job).status, 0);
    assert_refused("it had 2 ranks, and this run has 1", "%s --resume", run);
    assert_contains(run_ranks(2, text_of("%s --resume", run)).err, "ogm1 goes on from iteration");
    assert_true(is_same_content("out/ogm1.tif", "whole/ogm1.tif"));
    assert_same_log("out/ogm1.csv", "whole/ogm1.csv");
}

TEST(ranks_go_on_if_one_cannot_save_its_state)
{
    const char *run = "run stack.ini --set solver.methods=ogm1 --set solver.iterations=4 --set "
                      "solver.checkpoint=0";
    write_stack_config();
    run_ranks(2, text_of("%s --out whole", run));
    assert_succeeds(ogmct_prepare_directory("out/checkpoint/state-1.next.ckpt", &problem));
    assert_contains(run_ranks(2, run).err,
                    "not be saved (out/checkpoint/state-1.next.ckpt: cannot");
    assert_true(is_same_content("out/ogm1.tif", "whole/ogm1.tif"));
}

static double threads_of(const char *launch, const char *flags)
{
    outcome result = finish_program(start_command(
        MPI_LAUNCHER,
        text_of("%s " MPI_PROGRAM " run stack.ini --set solver.methods=fbp %s", launch, flags)));
    require(result.status == 0, "exit %d: %s", result.status, result.err);
    return read_json_number("out/summary.json", "threads");
}

TEST(ranks_share_their_cores_unless_told_a_number)
{
    write_stack_config();
    unsetenv("OMP_NUM_THREADS");
    double cores = omp_get_num_procs(), quota = ogmct_cgroup_quota("").cores;
    assert_near(threads_of("-n 2 --bind-to none", ""),
                fmax(1, fmin(floor(cores / 2), ceil(quota / 2))), 0);
    assert_near(threads_of("-n 1 --bind-to none env OMP_PLACES=threads", ""),
                fmin(cores, ceil(quota)), 0);
    assert_near(threads_of("-n 1 --bind-to hwthread", ""), 1, 0);
    assert_near(threads_of("-n 2 env OMP_NUM_THREADS=3", ""), 3, 0);
    assert_near(threads_of("-n 2", "--threads 3"), 3, 0);
}

int main(void)
{
    if (!*MPI_PROGRAM)
        return SKIPPED;
    return RUN_CASES(
        CASE(ranks_solve_the_one_piece_stack), CASE(ranks_solve_the_one_piece_cone),
        CASE(ranks_solve_a_region_and_its_exterior),
        CASE(ranks_solve_the_one_piece_problem_on_any_orbit), CASE(ranks_share_out_the_devices),
        CASE(ranks_level_the_beam_and_retrieve_the_phase_alike),
        CASE(a_failure_on_one_rank_ends_the_job_with_its_message),
        CASE(ranks_write_their_own_slices_in_every_format), CASE(ranks_resume_to_the_same_bits),
        CASE(ranks_write_the_same_volume_files_as_one_process),
        CASE(ranks_go_through_a_batch_together_and_past_a_bad_scan),
        CASE(ranks_go_on_if_one_cannot_save_its_state),
        CASE(ranks_share_their_cores_unless_told_a_number));
}
