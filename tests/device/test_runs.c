/* Whole runs on a device, beside the CPU. */
#include "support/devices.h"
#include "support/orbits.h"
#include "support/program.h"

#define ON_DEVICE " --set solver.device=" TEST_DEVICE

static void check_run(const char *run, const char *methods, double tolerance)
{
    ogmct("%s --set solver.methods=%s --set solver.device=cpu --out cpu", run, methods);
    assert_contains(ogmct("%s --set solver.methods=%s" ON_DEVICE, run, methods).err,
                    "solving on " TEST_DEVICE ": ");
    assert_contains(read_bytes("cpu/summary.json", NULL), "\"device\": \"cpu\"");
    assert_contains(read_bytes("out/summary.json", NULL), "\"device\": \"" TEST_DEVICE ": ");
    char *rest;
    for (char *name = strtok_r(text_of("%s", methods), ",", &rest); name;
         name = strtok_r(NULL, ",", &rest)) {
        assert_at_most(worst_slice_error(text_of("out/%s.tif", name), text_of("cpu/%s.tif", name)),
                       tolerance);
        ogmct_cost_log log = read_log(text_of("out/%s.csv", name)),
                       cpu = read_log(text_of("cpu/%s.csv", name));
        assert_int_equal(log.count, cpu.count);
        for (size_t i = 0; i < log.count; i++) {
            assert_relative(log.rows[i].cost, cpu.rows[i].cost, tolerance);
            assert_relative(log.rows[i].error, cpu.rows[i].error, tolerance);
        }
    }
}

TEST(every_method_gives_the_cpus_image_and_log)
{
    write_small_config();
    check_run("run small.ini --set solver.iterations=8 --set solver.coefficients=ogm1",
              "fbp,gm,heavy-ball,fgm1,fgm2,ogm1,ogm2,fo,fista,pogm", 1e-4);
    check_run("run small.ini --set solver.iterations=8 --set solver.restart=gradient --set "
              "solver.preconditioner=fft --set solver.tolerance=1e-4",
              "ogm1", 1e-4);
    check_run("run small.ini --set solver.iterations=8 --set solver.restart=gradient --set "
              "solver.preconditioner=diagonal --set image.min=0",
              "fista,pogm", 1e-4);
}

/* In parallel beam the CPU's Hessian model has the Fourier projector, so only the minimisers agree.
 */
TEST(fast_gives_the_cpus_image_on_every_orbit)
{
    write_stack_config();
    write_cone_config();
    write_orbit_configs();
    check_run("run stack.ini --set solver.iterations=2 --set geometry.type=fan --set "
              "geometry.source_origin=60 "
              "--set geometry.source_detector=60 --set image.min=0 --set solver.slab=8",
              "fbp,fast", 1e-3);
    check_run("run cone.ini --set solver.iterations=1 --set solver.slab=12", "fbp,fast", 1e-3);
    check_run("run helix.ini --set solver.iterations=1 --set solver.slab=12", "fbp,fast", 1e-3);
    check_run("run tilted.ini --set solver.iterations=1", "fbp,fast", 1e-3);
    check_run("run free.ini --set solver.iterations=1", "fast", 1e-3);
    ogmct("run stack.ini --set solver.tolerance=1e-4 --set solver.device=cpu --out cpu");
    ogmct("run stack.ini --set solver.tolerance=1e-4" ON_DEVICE);
    assert_at_most(worst_slice_error("out/fast.tif", "cpu/fast.tif"), 1e-3);
}

int main(void)
{
    if (!has_test_device())
        return SKIPPED;
    return RUN_CASES(CASE(every_method_gives_the_cpus_image_and_log),
                     CASE(fast_gives_the_cpus_image_on_every_orbit));
}
