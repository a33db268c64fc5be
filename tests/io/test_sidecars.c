#include "io/formats/tiff_writer.h"
#include "io/system/output.h"
#include "support/instrument.h"

#define CORPUS SOURCE_DIR "/tests/fuzz/corpus/"
#define PLAIN "--set solver.methods=fbp --set prepare.outliers=no --set prepare.stripes=no"
#define NIKON                                                                                      \
    "[XTekCT]\nName=renamed\nInputName=part [3]\nSrcToObject=48\nSrcToDetector=96\n"               \
    "DetectorPixelsX=24\nDetectorPixelsY=12\nDetectorPixelSizeX=2\nDetectorPixelSizeY=2\n"         \
    "WhiteLevel=50000\nProjections=24\nAngularStep=15\n"

enum { VIEWS = 24, ROWS = 12, COLUMNS = 24, FRAME = ROWS * COLUMNS };

static bool fetch_counts(void *view, size_t index, float *page, ogmct_error *error)
{
    (void)index, (void)error;
    for (size_t i = 0; i < FRAME; i++)
        page[i] = 50000 * expf(-((const float *)view)[i]);
    return true;
}

static void write_frame(const char *path, float *line_integrals)
{
    assert_succeeds(ogmct_write_file(
        path, ogmct_tiff_write,
        &(ogmct_pages){1, ROWS, COLUMNS, line_integrals, fetch_counts, .calibration = {1, 0}},
        &problem));
}

/* Writes the frames as that geometry sees them, and direct/fbp.tif from the same scan with its
 * geometry spelt out. These scanners store mirror images, so that has its columns reversed. */
static void write_frames(const ogmct_geometry *geometry, const char *prefix, int digits,
                         const char *settings)
{
    ogmct_shapes body = random_body(1, 7, 4);
    float *scan = measure(&body, geometry, NULL);
    for (size_t view = 0; view < VIEWS; view++)
        write_frame(text_of("%s%0*zu.tif", prefix, digits, view + 1), scan + view * FRAME);
    write_scan(geometry, scan);
    ogmct("run scan.ini " PLAIN " --set data.flip=columns --set geometry.direction=reversed"
          " --set geometry.center=%g --set geometry.center_row=%g%s --out direct",
          COLUMNS - 1 - geometry->center, geometry->center_row, settings);
}

/* It goes through info, init and a run of the file itself. */
static void check_reads_as_direct(const char *path, const char *layout, double center)
{
    assert_contains(ogmct("info %s", path).out, layout);
    write_text("made.ini", ogmct("init %s", path).out);
    const char *configs[] = {"made.ini", path};
    for (size_t i = 0; i < OGMCT_COUNT(configs); i++) {
        ogmct("run %s " PLAIN " --set geometry.center=%g", configs[i], center);
        assert_at_most(worst_slice_error("out/fbp.tif", "direct/fbp.tif"), 1e-4);
    }
}

static const char *warnings_for(const char *path, const char *text, const char *more)
{
    return ogmct("init %s", write_text(path, text_of("%s%s", text, more))).err;
}

TEST(a_skyscan_log_gives_the_frames_and_the_geometry)
{
    ogmct_geometry geometry = detector_of(OGMCT_CONE, VIEWS, -360, ROWS, COLUMNS);
    geometry.center_row = 7;
    write_frames(&geometry, "bone [2]_", 8, "");
    write_frame("bone [2]_arc.tif", new_floats(FRAME));
    write_frame("bone [2]_rec00000001.tif", new_floats(FRAME));
    const char *log = read_bytes(CORPUS "skyscan/valid", NULL);
    assert_string_equal(warnings_for("bone.log", log, ""), "");
    check_reads_as_direct("bone.log", "SkyScan", 11.5);
    assert_contains(ogmct("info bone.log").out, "48 mm from the axis, 96 mm from the detector");

    assert_contains(warnings_for("a.log", log, "[Acquisition]\nNumber of connected scans=3"),
                    "Number of connected scans is 3");
    assert_contains(warnings_for("a.log", log, "[Acquisition]\nScanning Trajectory=SPIRAL"),
                    "Scanning Trajectory is SPIRAL");
    assert_contains(warnings_for("a.log", log, "[Acquisition]\nNumber Of Rows=24"),
                    "the frames are 12 x 24, but the scanner recorded 24 x 24");
    warnings_for("a.log", log, "[Acquisition]\nObject to Source (mm)=100000");
    assert_contains(ogmct("init a.log").out, "\n;type = parallel");
    assert_refused("a.log: this is no SkyScan log", "info %s", write_text("a.log", "started\n"));
}

TEST(a_waygate_file_gives_the_frames_and_the_geometry)
{
    ogmct_geometry geometry = detector_of(OGMCT_CONE, VIEWS, 360, ROWS, COLUMNS);
    geometry.center = 12.5;
    geometry.center_row = 7;
    write_frames(&geometry, "cast", 5, "");
    write_frame("cast_bright_90kV.tif", new_floats(FRAME));
    const char *pca = read_bytes(CORPUS "pca/valid", NULL);
    assert_string_equal(warnings_for("cast.pca", pca, ""), "");
    check_reads_as_direct("cast.pca", "Waygate", 10.5);

    write_text("own.ini", "[data]\nprojections = cast.pca\n");
    assert_contains(ogmct("run own.ini " PLAIN).err, "the direction of RotationSector is assumed");
    assert_near(read_json_number("out/summary.json", "center"), 10.5, 0);
    const char *flipped = ogmct("init cast.pca --set data.flip=both").out;
    assert_contains(flipped, "\ncenter_row = 4 ");
    assert_contains(flipped, "\nangle_range = -360 ");
    assert_contains(warnings_for("cast.pca", pca, "Active=1"), "Helixscan:Active is 1");
    assert_refused("cast.pca: FOD is -1, but must be above 0", "info %s",
                   write_text("cast.pca", "[Geometry]\nFOD=-1"));
}

TEST(nikon_frames_go_by_input_name_and_angles_by_their_file)
{
    ogmct_geometry geometry = detector_of(OGMCT_CONE, VIEWS, -360, ROWS, COLUMNS);
    double *angles = new_doubles(VIEWS);
    const char *list = "Proj: Angle(deg)\n";
    for (size_t view = 0; view <= VIEWS; view++) {
        double degrees = 15 * (double)view + 4 * sin((double)view);
        list = text_of("%s%zu: %.9f\n", list, view + 1, degrees);
        if (view < VIEWS)
            angles[view] = -degrees * OGMCT_DEGREE;
    }
    geometry.angles = angles;
    write_npy("angles.npy", "<f8", "(24,)", angles, VIEWS * sizeof *angles);
    write_frames(&geometry, "part [3]_", 4,
                 " --set geometry.angles=angles.npy --set geometry.angle_unit=rad");
    write_text("part [3].ang", list);
    check_reads_as_direct(write_text("p.xtekct", NIKON), "Nikon", 11.5);

    write_text("part [3].ang", "1: 0\n2: 14\n3: 31\n");
    assert_contains(warnings_for("p.xtekct", NIKON, ""), "which has 3 angles for 24 Projections");
}

TEST(what_a_nikon_file_adds_is_applied_or_named)
{
    ogmct_geometry geometry = detector_of(OGMCT_CONE, VIEWS, -360, ROWS, COLUMNS);
    write_frames(&geometry, "part [3]_", 4, "");
    assert_string_equal(warnings_for("p.xtekct", NIKON, "ObjectOffsetX=1.5"), "");
    write_text("own.ini", "[data]\nprojections = p.xtekct\n");
    ogmct("run own.ini " PLAIN);
    assert_near(read_json_number("out/summary.json", "center"), 10, 1e-9);
    /* The axis stands towards the first columns, so the last ones are nearer the source. */
    double source = strtod(strstr(NIKON, "SrcToObject=") + strlen("SrcToObject="), NULL);
    assert_near(read_json_number("out/summary.json", "slant"), -atan(1.5 / source) / OGMCT_DEGREE,
                1e-9);

    const char *cases[][2] = {{"InitialAngle=20", "geometry.angle_start = 20"},
                              {"CoefX2=0.25", "CoefX2"}};
    for (size_t i = 0; i < OGMCT_COUNT(cases); i++)
        assert_contains(warnings_for("p.xtekct", NIKON, cases[i][0]), cases[i][1]);
    assert_string_equal(ogmct("init p.xtekct --set prepare.hardening=1,0.25").err, "");
}

TEST(a_nikon_files_tilt_is_that_of_a_laminography)
{
    ogmct_geometry geometry = detector_of(OGMCT_CONE, VIEWS, -360, ROWS, COLUMNS);
    geometry.axis_tilt = -30 * OGMCT_DEGREE;
    write_frames(&geometry, "part [3]_", 4, "");
    assert_string_equal(warnings_for("p.xtekct", NIKON, "ObjectTilt=30"), "");
    write_text("own.ini", "[data]\nprojections = p.xtekct\n");
    assert_null(strstr(ogmct("run own.ini " PLAIN).err, "do not fit"));
    assert_near(read_json_number("out/summary.json", "axis_tilt"), -30, 1e-9);
    ogmct("run own.ini " PLAIN " --set data.flip=rows");
    assert_near(read_json_number("out/summary.json", "axis_tilt"), 30, 1e-9);
}

/* Seen from above, with X to the right and the beam along Y, the stage turns clockwise. Row 0 is on
 * top, and column 0 at +X. */
static void write_nikon_view_of_balls(size_t view, const double balls[4][3])
{
    float *frame = new_floats(FRAME);
    double turn = -15 * OGMCT_DEGREE * (double)view;
    for (size_t i = 0; i < FRAME; i++)
        for (int k = 0; k < 4; k++) {
            double x = balls[k][0] * cos(turn) - balls[k][1] * sin(turn),
                   y = balls[k][0] * sin(turn) + balls[k][1] * cos(turn), scale = (48 + y) / 48,
                   row = floor((double)i / COLUMNS), column = (double)(i % COLUMNS),
                   miss = hypot((11.5 - column) * scale - x, (5.5 - row) * scale - balls[k][2]);
            frame[i] += (float)(0.1 * (k + 1) * exp(-miss * miss / 2));
        }
    write_frame(text_of("part [3]_%04zu.tif", view + 1), frame);
}

static ogmct_vector place_of(size_t voxel)
{
    size_t line = voxel / COLUMNS, page = line / COLUMNS;
    return (ogmct_vector){(double)(voxel % COLUMNS), (double)(line % COLUMNS), (double)page};
}

/* From the faintest ball, the other three lie along X, Y and Z, in the order of their values. */
TEST(a_nikon_volume_is_right_handed_in_columns_rows_and_pages)
{
    const double balls[4][3] = {
        {-3.5, -3.5, -2.5}, {3.5, -3.5, -2.5}, {-3.5, 3.5, -2.5}, {-3.5, -3.5, 3.5}};
    for (size_t view = 0; view < VIEWS; view++)
        write_nikon_view_of_balls(view, balls);
    ogmct("run %s " PLAIN " --set geometry.center=middle", write_text("p.xtekct", NIKON));
    array volume = read_array("out/fbp.tif");
    ogmct_vector found[4];
    for (int k = 3; k >= 0; k--) {
        size_t peak = 0;
        for (size_t j = 0; j < volume.count; j++)
            peak = volume.values[j] > volume.values[peak] ? j : peak;
        found[k] = place_of(peak);
        for (size_t j = 0; j < volume.count; j++)
            volume.values[j] *= ogmct_magnitude(ogmct_minus(place_of(j), found[k])) > 3 ? 1.0F : 0;
    }
    ogmct_vector x = ogmct_minus(found[1], found[0]), y = ogmct_minus(found[2], found[0]),
                 z = ogmct_minus(found[3], found[0]);
    assert_near(ogmct_inner(ogmct_cross(x, y), z), 7 * 7 * 6, 1e-9);
}

TEST(a_skyscan_log_may_count_its_preview_among_the_files)
{
    ogmct_geometry geometry = detector_of(OGMCT_CONE, VIEWS, -360, ROWS, COLUMNS);
    geometry.center_row = 7;
    write_frames(&geometry, "bone [2]_", 8, "");
    write_frame("bone [2]_arc.tif", new_floats(FRAME));
    const char *log = read_bytes(CORPUS "skyscan/valid", NULL);
    warnings_for("bone.log", log, "[Acquisition]\nNumber Of Files=25");
    check_reads_as_direct("bone.log", "SkyScan", 11.5);
    assert_refused("the scanner recorded 26", "run %s --quiet",
                   write_text("bone.log", text_of("%s[Acquisition]\nNumber Of Files=26", log)));
}

int main(void)
{
    return RUN_CASES(CASE(a_nikon_volume_is_right_handed_in_columns_rows_and_pages),
                     CASE(a_skyscan_log_may_count_its_preview_among_the_files),
                     CASE(a_skyscan_log_gives_the_frames_and_the_geometry),
                     CASE(a_waygate_file_gives_the_frames_and_the_geometry),
                     CASE(nikon_frames_go_by_input_name_and_angles_by_their_file),
                     CASE(what_a_nikon_file_adds_is_applied_or_named),
                     CASE(a_nikon_files_tilt_is_that_of_a_laminography));
}
