#include "io/formats/tiff_writer.h"
#include "io/system/output.h"
#include "support/program.h"
#include "support/scans.h"

static double error_of(const char *method)
{
    return read_json_number("out/summary.json", text_of("methods.%s.error", method));
}

TEST(every_method_reaches_one_minimiser)
{
    const char *methods[] = {"ogm1", "fgm2", "pogm"};
    write_cone_config();
    ogmct("run cone.ini --set solver.methods=fbp,fast,ogm1,fgm2,pogm --set solver.iterations=70 "
          "--set solver.preconditioner=fft --set solver.restart=gradient --set "
          "penalty.sharpness=-2 --set image.size=16 --set image.slices=16 --set geometry.rows=22");
    for (size_t i = 0; i < OGMCT_COUNT(methods); i++)
        assert_relative(
            read_json_number("out/summary.json", text_of("methods.%s.cost", methods[i])),
            read_json_number("out/summary.json", "methods.fast.cost"), 1e-3);
    assert_at_most(read_json_number("out/summary.json", "methods.fast.cost"),
                   0.9 * read_json_number("out/summary.json", "methods.fbp.cost"));
}

TEST(a_ball_comes_back_at_its_value_from_full_short_and_offset_scans)
{
    const char *scans[] = {"", "--set geometry.angle_range=-205",
                           "--set geometry.columns=20 --set geometry.center=3.3"};
    write_cone_config();
    write_text("ball.txt", "ellipsoid 0.1 0 0  0.7 0.7 0.7  0  0.05");
    for (size_t i = 0; i < OGMCT_COUNT(scans); i++) {
        ogmct("run cone.ini --set phantom.file=ball.txt --set phantom.photons=0 --set "
              "phantom.scale=1 --set geometry.views=48 %s",
              scans[i]);
        assert_near(ring_of(read_array("out/fast.tif").values + 11 * 576, 24, 0, 0, 0, 5).mean,
                    0.05, 0.0005);
    }
}

TEST(a_long_object_does_not_spoil_the_end_slices)
{
    const char *run = "run cone.ini --set phantom.file=rod.txt --set phantom.photons=0 --set "
                      "phantom.scale=1 --set image.slices=12 --set solver.methods=fbp,fast";
    write_cone_config();
    write_text("rod.txt", "ellipse 0 0  0.8 0.7  0  0.05");
    ogmct("%s --set image.overhang=no --set penalty.restore=no", run);
    assert_between(error_of("fast"), 0.3, 100);
    assert_contains(ogmct("%s", run).err, "the object is longer than the volume");
    array volume = read_array("out/fast.tif");
    assert_int_equal(volume.frames, 12);
    for (size_t slice = 0; slice < 12; slice += 11)
        assert_near(ring_of(volume.values + slice * 576, 24, 0, 0, 0, 6).mean, 0.05, 0.001);
    /* Here the detector ends before the volume does. */
    ogmct("%s --set geometry.rows=12", run);
    assert_near(ring_of(read_array("out/fast.tif").values, 24, 0, 0, 0, 6).mean, 0.05, 0.001);
    assert_near(ring_of(read_array("out/fbp.tif").values, 24, 0, 0, 0, 6).mean, 0.05, 0.001);
}

/* The cost goes on falling in the slices beyond it, which few rays see. */
TEST(a_long_object_is_done_when_its_own_slices_are)
{
    const char *run =
        "run cone.ini --set phantom.file=rod.txt --set phantom.photons=2e3 --set phantom.scale=0.1 "
        "--set geometry.views=72 --set geometry.columns=56 --set geometry.rows=48 --set "
        "image.size=48 --set image.slices=48 --set geometry.source_origin=100 --set "
        "geometry.source_detector=200";
    write_cone_config();
    write_text("rod.txt", "ellipse 0 0  0.8 0.7  0  0.3\nellipse 0.2 0.1  0.3 0.2  0  "
                          "-0.3\nellipse -0.4 0  0.1 0.2  0  0.3");
    ogmct("%s --set solver.tolerance=2e-4", run);
    double settled = error_of("fast");
    ogmct("%s", run);
    assert_at_most(error_of("fast"), 1.05 * settled);
    assert_at_most(read_json_number("out/summary.json", "methods.fast.passes"), 8);
}

#define FINE                                                                                       \
    "cone.ini --set geometry.views=90 --set geometry.columns=96 --set geometry.rows=80 --set "     \
    "geometry.pitch=0.75 --set image.pixel=0.375 --set image.size=64 --set image.slices=56 --set " \
    "phantom.photons=0 --set phantom.rays=2 --set solver.methods=fbp"
#define MEASURED FINE " --set data.projections=made/projections.tif --set data.kind=attenuation"

#define BLOBS " --set phantom.file=blobs.txt --set geometry.center_row=37"

TEST(the_axis_is_found_and_a_tilt_is_undone)
{
    write_cone_config();
    write_text("blobs.txt",
               "cylinder 0 0 0  0.8 0.3 0.6  0  0.2\ncylinder 0.3 0.6 0.3  0.2 0.15 0.3  0  0.2");
    ogmct("run " FINE BLOBS " --set geometry.center=50.2 --set solver.filter=hann --out upright");
    array upright = read_array("upright/fbp.tif");
    ogmct("simulate " FINE BLOBS " --set geometry.center=50.2 --set geometry.tilt=6 --out made");
    ogmct("run " MEASURED BLOBS
          " --set geometry.center=auto --set geometry.tilt=6 --set solver.filter=hann");
    assert_near(read_json_number("out/summary.json", "center"), 50.2, 0.25);
    assert_at_most(relative_error(upright.count, read_array("out/fbp.tif").values, upright.values),
                   0.03);
    ogmct("run " MEASURED BLOBS " --set geometry.center=50.2 --set solver.filter=hann");
    assert_near(read_json_number("out/summary.json", "tilt"), 6, 0.2);
    ogmct("run " MEASURED BLOBS
          " --set geometry.center=50.2 --set geometry.tilt=0 --set solver.filter=hann");
    assert_between(relative_error(upright.count, read_array("out/fbp.tif").values, upright.values),
                   0.09, 10);
}

TEST(a_positive_tilt_leans_the_axis_to_later_columns_in_later_rows)
{
    write_cone_config();
    ogmct("simulate cone.ini --set phantom.file=%s --set phantom.photons=0 --set geometry.tilt=10 "
          "--set phantom.rays=32",
          write_text("wire.txt", "ellipse 0 0 0.1 0.1 0 1"));
    const float *row = read_array("out/projections.tif").values + 27 * 34;
    double mass = 0, moment = 0;
    for (int column = 0; column < 34; column++) {
        mass += row[column];
        moment += row[column] * (double)column;
    }
    assert_near(moment / mass, 16.5 + (27 - 14.5) * tan(10 * OGMCT_DEGREE), 0.05);
}

TEST(binning_gives_what_a_coarser_detector_would)
{
    const char *coarse = "--set image.pixel=0.75 --set image.size=32 --set image.slices=28";
    write_cone_config();
    ogmct("simulate " FINE " --set geometry.center=49.5 --out made");
    ogmct("run " MEASURED
          " %s --set prepare.binning=2 --set geometry.center=49.5 --set solver.slab=9",
          coarse);
    ogmct("run " FINE
          " %s --set geometry.columns=48 --set geometry.rows=40 --set geometry.pitch=1.5 --set "
          "geometry.center=24.5 --set phantom.rays=16 --out coarse",
          coarse);
    array binned = read_array("out/fbp.tif");
    assert_at_most(relative_error(binned.count, binned.values, read_array("coarse/fbp.tif").values),
                   0.03);
    assert_near(read_json_number("out/summary.json", "center"), 49.5, 0);
}

TEST(a_selection_of_rows_gives_those_slices_of_the_whole)
{
    write_cone_config();
    ogmct("run cone.ini --set image.slices= --set solver.methods=fbp --set phantom.photons=0 --out "
          "whole");
    ogmct("run cone.ini --set image.slices= --set solver.methods=fbp --set phantom.photons=0 --set "
          "data.rows=14:24");
    assert_at_most(relative_error(4 * 576, read_array("out/fbp.tif").values + 3 * 576,
                                  read_array("whole/fbp.tif").values + 17 * 576),
                   1e-4);
}

TEST(project_takes_a_volume)
{
    write_cone_config();
    ogmct("simulate " FINE " --out made");
    ogmct("project " FINE " --set image.slices= made/truth.tif");
    array projected = read_array("out/projections.tif");
    assert_true(projected.frames == 90 && projected.rows == 80);
    assert_at_most(relative_error(projected.count, projected.values,
                                  read_array("made/projections.tif").values),
                   0.06);
}

static bool fetch_counts(void *view, size_t index, float *page, ogmct_error *error)
{
    (void)index, (void)error;
    for (size_t i = 0; i < 80 * 96; i++)
        page[i] = 60000 * expf(-((const float *)view)[i]);
    return true;
}

#define NIKON                                                                                      \
    "--set geometry.views=91 --set geometry.angle_range=-364 --set geometry.center=45.4 --set "    \
    "geometry.center_row=41.5 --set geometry.tilt=2"

TEST(a_nikon_file_gives_the_geometry)
{
    write_cone_config();
    ogmct("simulate " FINE " " NIKON " --out made");
    array scan = read_array("made/projections.tif");
    for (size_t view = 0; view < 91; view++)
        assert_succeeds(ogmct_write_file(text_of("head #1_%04zu.tif", view + 1), ogmct_tiff_write,
                                         &(ogmct_pages){1, 80, 96, scan.values + view * 80 * 96,
                                                        fetch_counts, .calibration = {1, 0}},
                                         &problem));
    const char *text =
        "[XTekCT]\r\nName=head "
        "#1\r\nInputSeparator=_\r\nSrcToObject=80\r\nSrcToDetector=160.0\r\nDetectorPixelsX="
        "96\r\nDetectorPixelsY=80\r\nDetectorPixelSizeX=0.75\r\nDetectorPixelSizeY=0,"
        "75\r\nDetectorOffsetY=1.5\r\nObjectRoll=2\r\nWhiteLevel=60000\r\nProjections="
        "90\r\nAngularStep=4\r\n[Xrays]\r\nXraykV=130\r\n";
    write_text("scan.ini", ogmct("init %s", write_text("head.xtekct", text)).out);
    ogmct("run scan.ini --set solver.methods=fbp --set image.size=64 --set image.slices=56 --set "
          "prepare.outliers=no --set prepare.stripes=no");
    assert_null(strstr(read_bytes("stderr.txt", NULL), "warning"));
    ogmct("run " MEASURED " " NIKON " --out direct");
    /* Nikon stores its frames mirrored, so frames that are not stand for the mirror image. */
    array found = read_array("out/fbp.tif");
    float *mirrored = new_floats(found.count);
    for (size_t j = 0; j < found.count; j++)
        mirrored[j] = found.values[j - j % 64 + 63 - j % 64];
    write_npy("mirrored.npy", "<f4", "(56, 64, 64)", mirrored, found.count * sizeof *mirrored);
    assert_at_most(worst_slice_error("mirrored.npy", "direct/fbp.tif"), 0.03);

    assert_contains(ogmct("run head.xtekct --dry-run --set geometry.angle_range=-364 --set "
                          "geometry.direction=given")
                        .err,
                    "better with geometry.direction = reversed");
    assert_refused("bad.xtekct:2: SrcToObject is 'far', which is not a number", "init %s",
                   write_text("bad.xtekct", "Name=a\nSrcToObject=far"));
    assert_refused("SrcToDetector is missing", "init %s",
                   write_text("bad.xtekct", "Name=a\nSrcToObject=1"));
}

TEST(impossible_cones_are_refused)
{
    write_cone_config();
    assert_refused("so the detector's rows miss the volume",
                   "run cone.ini --set geometry.center_row=500");
    assert_refused("geometry.row_pitch gives voxels", "run cone.ini --set geometry.row_pitch=1e-4");
    assert_refused("geometry.tilt needs a flat detector of more than one row",
                   "run cone.ini --set geometry.tilt=1 --set geometry.rows=1");
    assert_refused("prepare.binning is 40, but the detector has only 34 columns",
                   "run cone.ini --set prepare.binning=40");
    assert_refused("ball.txt:1: a, b and c must be positive", "run cone.ini --set phantom.file=%s",
                   write_text("ball.txt", "ellipsoid 0 0 0 1 1 0 0 1"));
}

int main(void)
{
    return RUN_CASES(CASE(every_method_reaches_one_minimiser),
                     CASE(a_ball_comes_back_at_its_value_from_full_short_and_offset_scans),
                     CASE(a_long_object_does_not_spoil_the_end_slices),
                     CASE(a_long_object_is_done_when_its_own_slices_are),
                     CASE(the_axis_is_found_and_a_tilt_is_undone),
                     CASE(a_positive_tilt_leans_the_axis_to_later_columns_in_later_rows),
                     CASE(binning_gives_what_a_coarser_detector_would),
                     CASE(a_selection_of_rows_gives_those_slices_of_the_whole),
                     CASE(project_takes_a_volume), CASE(a_nikon_file_gives_the_geometry),
                     CASE(impossible_cones_are_refused));
}
