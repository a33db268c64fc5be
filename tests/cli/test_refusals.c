#include "support/program.h"

#include <sys/stat.h>

TEST(bad_usage_is_refused)
{
    write_small_config();
    assert_refused("a command is missing", " ");
    assert_refused("unknown command 'walk'", "walk small.ini");
    assert_refused("usage: ogmct run CONFIG", "run");
    assert_refused("usage: ogmct run CONFIG", "run small.ini more");
    assert_refused("usage: ogmct project CONFIG IMAGE", "project small.ini");
    assert_refused("unknown flag '--fast'", "run small.ini --fast");
    assert_refused("a value must follow '--out'", "run small.ini --out");
    assert_refused("--threads takes", "run small.ini --threads=0");
    assert_refused("--set takes", "run small.ini --set beta");
    assert_refused("does not take '--minimum'", "run small.ini --minimum 1");
    assert_false(exists("out"));
}

TEST(bad_settings_are_named_and_earlier_results_stay)
{
    const char *cases[][2] = {
        {"solver.iteratons=5", "unknown key solver.iteratons; did you mean solver.iterations?"},
        {"penalty.delta=0", "penalty.delta is '0'"},
        {"image.min=0", "image.min is a bound, which ogm1 cannot honour; use fast, pogm or fista"},
        {"image.min=2 --set image.max=1", "image.min is above image.max"},
        {"image.max=1 --set solver.methods=pogm --set solver.preconditioner=fft",
         "the fft preconditioner cannot"},
        {"phantom.file=absent.txt", "phantom.file: absent.txt: cannot read: No such file"},
        {"phantom.file=", "nothing to reconstruct"},
        {"phantom.scale=-9", "phantom.scale is -9"},
        {"geometry.columns=", "geometry.columns is missing"},
        {"geometry.views=", "geometry.views is missing"},
        {"geometry.center=900", "miss the image"},
        {"geometry.type=fan", "needs geometry.source_origin"},
        {"geometry.type=fan --set geometry.source_origin=90 --set geometry.source_detector=30",
         "the whole way"},
        {"geometry.type=fan --set geometry.source_origin=20 --set geometry.source_detector=20",
         "source passes inside"},
        {"geometry.type=fan-arc --set geometry.source_origin=90 --set geometry.source_detector=90 "
         "--set "
         "geometry.pitch=8 --set image.pixel=1",
         "geometry.pitch is 8, too wide"},
        {"geometry.angles=three.txt",
         "geometry.angles has 3 values, but geometry.views asks for 40"},
        {"geometry.angle_range=1e7", "may span at most 10 turns for each view"},
        {"geometry.feed=1e6", "may be at most 10 times"},
        {"data.projections=zero.npy --set data.kind=attenuation --set phantom.file= --quiet",
         "shows nothing"},
        {"image.pixel=1e-5", "image.pixel gives pixels"},
        {"image.size=1000000", "MiB of memory"},
        {"solver.memory=1M", "solver.memory is 1M, but the problem needs"},
        {"data.views=30:50", "data.views is 30:50, but the scan has only 40"},
        {"data.projections=two.npy",
         "small.ini:6: geometry.views is 40, but data.projections has 2 views"},
        {"data.projections=small.ini", "data.projections: small.ini: this is not a TIFF"},
        {"data.weights=two.npy", "data.weights has 2 views"},
        {"data.weights=zero.npy", "gives 0 to every measurement"},
        {"data.weights=negative.npy", "gives -1 at view 1, column 2"},
        {"solver.start=two.npy", "solver.start: two.npy: the image is 2 x 2, but image.size is 32"},
        {"solver.start=out/ogm1.tif", "would overwrite"},
        {"output.directory=small.ini/out",
         "small.ini/out: cannot write into this directory: Not a directory"}};
    write_small_config();
    write_text("three.txt", "0 60 120");
    float *values = new_floats(1920);
    write_floats("two.npy", 2, 2, values);
    write_floats("zero.npy", 40, 48, values);
    values[50] = -1;
    write_floats("negative.npy", 40, 48, values);

    const char *files[] = {"out/ogm1.tif", "out/ogm1.csv", "out/summary.json", "out/config.ini",
                           "out/convergence.svg"};
    const char *before[OGMCT_COUNT(files)];
    size_t sizes[OGMCT_COUNT(files)];
    ogmct("run small.ini");
    for (size_t i = 0; i < OGMCT_COUNT(files); i++)
        before[i] = read_bytes(files[i], &sizes[i]);
    for (size_t i = 0; i < OGMCT_COUNT(cases); i++)
        assert_refused(cases[i][1], "run small.ini --set %s", cases[i][0]);
    for (size_t i = 0; i < OGMCT_COUNT(files); i++)
        assert_true(is_same_content(files[i], write_bytes("before", before[i], sizes[i])));
}

TEST(a_config_is_refused_with_its_line)
{
    assert_refused("absent.ini: cannot read", "run absent.ini");
    assert_refused("c.ini:3: image.size is 'big'", "run %s",
                   write_text("c.ini", "\n[image]\nsize = big"));
    assert_refused("c.ini:3: image.size has another value on line 2", "run %s",
                   write_text("c.ini", "[image]\nsize=1\nsize=2"));
    assert_refused("c.ini:1: unknown key size; did you mean image.size?", "run %s",
                   write_text("c.ini", "size=1"));
}

TEST(no_command_overwrites_its_input)
{
    write_small_config();
    ogmct("simulate small.ini");
    assert_refused("would overwrite",
                   "project small.ini out/truth.tif --set data.projections=out/projections.tif");
    assert_refused("would overwrite", "simulate small.ini --set phantom.file=out/truth.tif");
    assert_int_equal(rename("small.ini", "config.ini"), 0);
    assert_refused("would overwrite this config", "run config.ini --out .");
    ogmct("run config.ini");
    ogmct("run out/config.ini");
    assert_int_equal(mkdir("out/fbp.tif", 0777), 0);
    assert_refused("out/fbp.tif: cannot write: it is a directory",
                   "run config.ini --set solver.methods=ogm1,fbp");
}

TEST(the_other_commands_check_their_input)
{
    write_small_config();
    assert_refused("too large to write", "matrix " SOURCE_DIR "/configs/shepp-logan.ini");
    assert_refused("nothing to simulate", "simulate small.ini --set phantom.file=");
    assert_refused("no cost log", "compare small.ini");
    float *image = new_floats(1024);
    assert_refused("is 16 x 64, but image.size is 32", "project small.ini %s",
                   write_floats("x.npy", 16, 64, image));
    image[5] = NAN;
    assert_refused("not finite", "project small.ini %s", write_floats("x.npy", 32, 32, image));
    assert_false(exists("out"));
}

TEST(the_kernel_can_be_forced_but_only_to_a_known_one)
{
    write_small_config();
    setenv("OGMCT_KERNEL", "portable", 1);
    ogmct("run small.ini");
    assert_contains(read_bytes("out/summary.json", NULL), "\"kernel\": \"portable\"");
    setenv("OGMCT_KERNEL", "sse9", 1);
    assert_refused("OGMCT_KERNEL: unknown kernel 'sse9'", "run small.ini");
    unsetenv("OGMCT_KERNEL");
}

int main(void)
{
    return RUN_CASES(CASE(bad_usage_is_refused),
                     CASE(bad_settings_are_named_and_earlier_results_stay),
                     CASE(a_config_is_refused_with_its_line), CASE(no_command_overwrites_its_input),
                     CASE(the_other_commands_check_their_input),
                     CASE(the_kernel_can_be_forced_but_only_to_a_known_one));
}
