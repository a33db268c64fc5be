#include "support/frames.h"

#define CORPUS SOURCE_DIR "/tests/fuzz/corpus/"
#define PLAIN "--set solver.methods=fbp --set prepare.outliers=no --set prepare.stripes=no"
#define NIKON                                                                                      \
    "[XTekCT]\nName=renamed\nInputName=part [3]\nSrcToObject=48\nSrcToDetector=96\n"               \
    "DetectorPixelsX=24\nDetectorPixelsY=12\nDetectorPixelSizeX=2\nDetectorPixelSizeY=2\n"         \
    "WhiteLevel=50000\nProjections=24\nAngularStep=15\n"

enum { VIEWS = 24, ROWS = 12, COLUMNS = 24, FRAME = ROWS * COLUMNS };

static void write_frame(const char *path, const float *line_integrals)
{
    write_counts(path, ROWS, COLUMNS, line_integrals);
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

    assert_contains(warnings_for("p.xtekct", NIKON, "CoefX2=0.25"), "CoefX2");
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

static const char *angles_for(const char *more)
{
    outcome result = ogmct("info %s", write_text("p.xtekct", text_of("%s%s", NIKON, more)));
    assert_null(strstr(result.err, "warning"));
    return result.out;
}

TEST(nikons_angles_start_at_the_initial_one_and_come_from_the_list_in_use)
{
    ogmct_geometry geometry = detector_of(OGMCT_CONE, VIEWS, -360, ROWS, COLUMNS);
    write_frames(&geometry, "part [3]_", 4, "");
    assert_contains(angles_for("InitialAngle=20"), "from 20 to 365 degrees");
    const char *measured = "Projections\tFrames per Projection\tExposure(ms)\r\n24\t1\t354\r\n"
                           "Projection\tAngle(deg)\tTime(s)\r\n",
               *own = "Proj: Angle(deg)\n";
    for (int view = 0; view <= VIEWS; view++) {
        measured = text_of("%s%d\t%g\t%g\r\n", measured, view + 1, 15.1 * view, 0.7 * view);
        own = text_of("%s%d: %g\n", own, view + 1, 14.9 * view);
    }
    write_text("_ctdata.txt", measured);
    assert_contains(angles_for("InitialAngle=20"), "from 20 to 367.3 degrees");
    write_text("p.ang", own);
    assert_contains(angles_for("[CTPro]\nAngleFile_Use=True"), "from 0 to 342.7 degrees");
    assert_contains(angles_for("[CTPro]\nAngleFile_Use=False"), "from 0 to 347.3 degrees");
    ogmct("run %s " PLAIN, write_text("p.xtekct", NIKON "InitialAngle=20"));
    ogmct("run out/config.ini --out again");
    assert_true(is_same_content("again/fbp.tif", "out/fbp.tif"));
}

TEST(a_nikon_helix_goes_the_way_that_its_frames_show)
{
    write_text("p.xtekhelixct", NIKON "[XTekHelixCT]\nProjections=96\nPitch=8\n");
    for (int sign = -1; sign <= 1; sign += 2) {
        ogmct_geometry helix = detector_of(OGMCT_CONE, 4 * (size_t)VIEWS, 1440, ROWS, COLUMNS);
        ogmct_shapes body = random_body(1, 9, 12);
        helix.feed = 8 * sign;
        helix.zero_angle = helix.angles[helix.views - 1] / 2;
        helix.slices = 26;
        helix.center_slice = 12.5;
        write_mirrored_views(&body, &helix, "part [3]_", 4);
        assert_string_equal(ogmct("run p.xtekhelixct --set image.slices=26 --quiet").err, "");
        assert_at_most(image_error(&body, &helix), 0.1);
    }
}

TEST(skyscans_defaults_draw_no_warning)
{
    ogmct_geometry geometry = detector_of(OGMCT_CONE, VIEWS, -360, ROWS, COLUMNS);
    geometry.center_row = 7;
    write_frames(&geometry, "bone [2]_", 8, "");
    const char *log = read_bytes(CORPUS "skyscan/valid", NULL);
    assert_contains(warnings_for("a.log", log, "[Acquisition]\nTS modified according to=a.csv"),
                    "the drift that NRecon measured");
    warnings_for("a.log", log, "[Acquisition]\nMaximum vertical TS=5.0\nCamera Offset=ON");
    write_text("own.ini", "[data]\nprojections = a.log\n");
    assert_string_equal(ogmct("run own.ini --quiet " PLAIN).err, "");
    assert_string_equal(warnings_for("a.log", log, "Camera X/Y Ratio=1.125"), "");
    assert_contains(ogmct("init a.log").out, "\nrow_pitch = 2.25 ");
}

/* The stage stands 6 mm aside, so the detector is the circle's, turned by atan(6 / 64). */
static void write_waygate_views(const ogmct_shapes *body, const ogmct_geometry *geometry, int side)
{
    ogmct_pose *poses = keep(calloc(geometry->views, sizeof *poses));
    for (size_t view = 0; view < geometry->views; view++) {
        double angle = geometry->angles[view];
        ogmct_vector across = {cos(angle), sin(angle)}, ahead = {-across.y, across.x},
                     source = ogmct_step(ogmct_times(-64, ahead), -6 * side, across);
        poses[view] = (ogmct_pose){source, ogmct_step(source, 128, ahead), across, {0, 0, 1}};
    }
    ogmct_geometry moved = *geometry;
    moved.poses = poses;
    write_mirrored_views(body, &moved, "cast", 5);
}

TEST(a_waygate_stage_that_stands_aside_is_followed_to_either_side)
{
    ogmct_geometry geometry = detector_of(OGMCT_CONE, 64, 360, ROWS, 48);
    ogmct_shapes body = random_body(1, 15, 4);
    write_text("own.ini", "[data]\nprojections = cast.pca\n");
    write_text("cast.pca", text_of("%s[Geometry]\nFOD=64\nFDD=128\ncx=23.5\ncy=5.5\nCalibValue=6\n"
                                   "[CT]\nNumberImages=64\nRotationSector=-360\n[Image]\nDimX=48\n"
                                   "[Axis]\nXSample=6\n[Multiscan]\nActive=1\n",
                                   read_bytes(CORPUS "pca/valid", NULL)));
    for (int side = -1; side <= 1; side += 2) {
        write_waygate_views(&body, &geometry, side);
        assert_string_equal(ogmct("run own.ini --quiet " PLAIN).err, "");
        assert_near(read_json_number("out/summary.json", "center"), 23.5 + 6 * side, 0.15);
        assert_near(read_json_number("out/summary.json", "slant"),
                    side * atan(6.0 / 64) / OGMCT_DEGREE, 1e-6);
    }
}

int main(void)
{
    return RUN_CASES(CASE(a_nikon_volume_is_right_handed_in_columns_rows_and_pages),
                     CASE(a_skyscan_log_may_count_its_preview_among_the_files),
                     CASE(a_skyscan_log_gives_the_frames_and_the_geometry),
                     CASE(a_waygate_file_gives_the_frames_and_the_geometry),
                     CASE(nikon_frames_go_by_input_name_and_angles_by_their_file),
                     CASE(what_a_nikon_file_adds_is_applied_or_named),
                     CASE(a_nikon_files_tilt_is_that_of_a_laminography),
                     CASE(nikons_angles_start_at_the_initial_one_and_come_from_the_list_in_use),
                     CASE(a_nikon_helix_goes_the_way_that_its_frames_show),
                     CASE(skyscans_defaults_draw_no_warning),
                     CASE(a_waygate_stage_that_stands_aside_is_followed_to_either_side));
}
