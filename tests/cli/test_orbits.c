#include "support/orbits.h"
#include "support/program.h"

#define PAIRS "--set penalty.prior=pairs "

static double error_of(const char *folder, const char *method)
{
    return read_json_number(text_of("%s/summary.json", folder),
                            text_of("methods.%s.error", method));
}

/* Of a square of 3 × 3 voxels. */
static double value_at(array volume, double x, double y, double z)
{
    size_t slice = (size_t)(z + (double)volume.frames / 2);
    return ring_of(volume.values + slice * volume.rows * volume.columns, volume.rows, x, y, 0, 1.6)
        .mean;
}

#define SMALL_DISCS                                                                                \
    "--set image.size=40 --set image.slices=81 --set phantom.height=100 --set "                    \
    "geometry.columns=48 --set phantom.rays=3 --set geometry.source_origin=75 --set "              \
    "geometry.source_detector=150 --set solver.methods=fast --set solver.iterations=3 " PAIRS

TEST(a_helix_brings_back_the_discs_that_a_circle_blurs)
{
    ogmct("run helix " SMALL_DISCS
          "--set geometry.views=144 --set geometry.angle_range=1080 --set geometry.feed=30");
    ogmct("run defrise " SMALL_DISCS
          "--set geometry.views=48 --set geometry.rows=100 --set solver.methods=fbp --out circle");
    array helix = read_array("out/fast.tif"), circle = read_array("circle/fbp.tif");
    for (int disc = -3; disc <= 3; disc++) {
        assert_relative(value_at(helix, 0, 0, 11 * disc), 0.02, 0.05);
        assert_near(value_at(helix, 0, 0, 11 * disc + 5), 0, 0.001);
    }
    assert_at_most(value_at(circle, 0, 0, 33), 0.7 * 0.02);
}

static void check_balls_of_rtk(const char *file, const char *orbit, double slack)
{
    array stored = read_array(text_of(SOURCE_DIR "/tests/fixtures/%s", file));
    for (size_t i = 0; i < stored.count; i++)
        stored.values[i] /= 1e4F;
    write_npy("scan.npy", "<f4",
              text_of("(%zu, %zu, %zu)", stored.frames, stored.rows, stored.columns), stored.values,
              stored.count * sizeof(float));
    write_text("rtk.ini",
               text_of("[data]\nprojections = scan.npy\nkind = attenuation\n[geometry]\ntype = "
                       "cone\npitch = 2\nsource_origin = 60\nsource_detector = 120\n%s\n"
                       "[image]\nslices = 25\nmin = 0\n[solver]\nmethods = fbp, fast\n",
                       orbit));
    assert_null(strstr(ogmct("run rtk.ini").err, "do not fit"));
    const double balls[][4] = {{6, 2, -5, 0.1}, {-3, 6, 0, 0.2}, {-2, -6, 5, 0.3}};
    array fast = read_array("out/fast.tif"), fbp = read_array("out/fbp.tif");
    for (size_t i = 0; i < OGMCT_COUNT(balls); i++) {
        const double *ball = balls[i];
        assert_relative(value_at(fast, ball[0], ball[1], ball[2]), ball[3], 0.06);
        assert_relative(value_at(fbp, ball[0], ball[1], ball[2]), ball[3], slack);
        assert_near(value_at(fast, -ball[0], -ball[1], ball[2]), 0, 0.01);
    }
}

TEST(scans_that_rtk_simulated_have_their_place_and_handedness)
{
    check_balls_of_rtk("rtk-helix.npy", "angle_range = 1080\nfeed = 9", 0.06);
    check_balls_of_rtk("rtk-tilted.npy", "axis_tilt = 30", 0.15);
}

TEST(fbp_has_the_level_of_a_body_on_a_helix_and_of_a_plate_under_a_tilt)
{
    write_text("body.txt", "cylinder 0 0 0 0.8 0.8 0.9 0 1\n");
    write_text("body.ini", "[phantom]\nfile = body.txt\nrays = 2\n[geometry]\ncolumns = 36\nrows = "
                           "10\nviews = 200\nangle_range = 1800\n"
                           "[image]\nsize = 32\nslices = 32\n[solver]\nmethods = fbp\n");
    const char *
        source = "--set geometry.pitch=2 --set geometry.source_origin=90 --set "
                 "geometry.source_detector=180 --set geometry.type=",
       *orbits[] = {
           "--set geometry.feed=9", text_of("--set geometry.feed=-14 %scone", source),
           text_of("--set geometry.feed=8 %sfan-arc", source),
           text_of("--set geometry.feed=5 --set geometry.views=320 --set geometry.angle_range=2880 "
                   "--set geometry.columns=26 --set geometry.center=7 %scone",
                   source)};
    for (size_t i = 0; i < OGMCT_COUNT(orbits); i++) {
        ogmct("run body.ini %s", orbits[i]);
        for (int z = -8; z <= 8; z += 4)
            assert_relative(value_at(read_array("out/fbp.tif"), z, 3, z), 1, 0.06);
    }
    ogmct("run body.ini --set geometry.axis_tilt=30 --set geometry.rows=30 --set "
          "geometry.angle_range=360 --set image.slices=4 --set phantom.height=4.4");
    assert_relative(value_at(read_array("out/fbp.tif"), 3, 3, 0), 1, 0.15);
}

TEST(the_volume_is_what_the_scan_sees)
{
    write_orbit_configs();
    const char *run =
        "--set solver.iterations=0 --set solver.methods=fast --set image.slices= " PAIRS;
    /* The travel of 159 of the 160 steps, and the detector's height. */
    ogmct("run helix.ini %s", run);
    assert_int_equal(read_array("out/fast.tif").frames, (size_t)ceil(5 * 8 * 159 / 160.0 + 8));
    ogmct("run helix.ini %s--set data.views=0:33", run);
    assert_int_equal(read_array("out/fast.tif").frames, 16);
    const char *said = ogmct("run helix.ini %s--set geometry.type=parallel --set geometry.pitch=1 "
                             "--set image.overhang=yes --set geometry.feed=8.1",
                             run)
                           .err;
    assert_contains(said, "parallel beam on a helix");
    assert_null(strstr(said, "0 and 0 more slices"));
    ogmct("run tilted.ini %s", run);
    assert_int_equal(read_array("out/fast.tif").frames, (size_t)ceil(20 / cos(25 * OGMCT_DEGREE)));
}

TEST(every_method_and_prior_works_on_every_orbit)
{
    write_orbit_configs();
    const char *methods[] = {"gm", "heavy-ball", "fgm2", "ogm1", "pogm", "fast"};
    for (const char *const *name = (const char *[]){"helix", "tilted", "free", NULL}; *name;
         name++) {
        ogmct("run %s.ini --set solver.methods=gm,heavy-ball,fgm2,ogm1,pogm,fast --set "
              "solver.iterations=6 --set solver.start=zero",
              *name);
        for (size_t i = 0; i < OGMCT_COUNT(methods); i++) {
            ogmct_cost_log log = read_log(text_of("out/%s.csv", methods[i]));
            assert_at_most(log.rows[log.count - 1].cost, 0.2 * log.rows[0].cost);
        }
        ogmct("run %s.ini --set image.min=0 --set solver.iterations=3 --out first", *name);
        assert_at_most(error_of("first", "fast"), 0.45);
        assert_contains(read_bytes("first/report.html", NULL), "filters");
        ogmct("run first/config.ini --out again");
        assert_true(is_same_content("again/fast.tif", "first/fast.tif"));
    }
}

TEST(a_table_of_a_regular_orbit_is_that_orbit)
{
    write_text("own.ini", "[phantom]\nfile = " SOURCE_DIR
                          "/phantoms/shepp-logan-3d.txt\nrays = 1\nwidth = 15\n[geometry]\ncolumns "
                          "= 22\nrows = 18\n[image]\nslices = 18\n[solver]\nmethods = fbp\n");
    for (int i = 0; i < 6; i++) {
        ogmct_geometry scan =
            plain_helix(i % 2 ? OGMCT_CONE : OGMCT_PARALLEL, 15, 18, 20, 2, i / 2 == 1 ? -0.5 : 0);
        scan.columns = 22;
        scan.center = 11.25;
        scan.axis_tilt = i / 2 == 2 ? 20 * OGMCT_DEGREE : 0;
        write_vectors("views.txt", &scan);
        const char *type =
            text_of("run own.ini --set geometry.type=%s", ogmct_beam_name(scan.beam));
        ogmct("%s --set geometry.vectors=views.txt", type);
        ogmct("%s --set geometry.views=40 --set geometry.angle_range=720 --set "
              "geometry.center=11.25 --set geometry.pitch=%g --set geometry.feed=%g --set "
              "geometry.axis_tilt=%g%s --out stated",
              type, scan.pitch, scan.feed, scan.axis_tilt / OGMCT_DEGREE,
              i % 2 ? " --set geometry.source_origin=45 --set geometry.source_detector=90" : "");
        assert_at_most(worst_slice_error("out/fbp.tif", "stated/fbp.tif"), 1e-3);
        assert_string_equal(ogmct("run out/config.ini --out again --quiet").err, "");
        assert_true(is_same_content("again/fbp.tif", "out/fbp.tif"));
    }
}

TEST(a_helix_in_slabs_is_the_helix_in_one_piece)
{
    write_orbit_configs();
    const char *run =
        "run helix.ini --set solver.methods=fbp,fast --set solver.tolerance=2e-4 " PAIRS;
    ogmct("%s--out whole", run);
    assert_contains(ogmct("%s--set solver.slab=9", run).err, "4 slabs");
    assert_at_most(worst_slice_error("out/fast.tif", "whole/fast.tif"), 0.005);
    assert_at_most(worst_slice_error("out/fbp.tif", "whole/fbp.tif"), 0.03);
    assert_relative(read_json_number("out/summary.json", "methods.fast.cost"),
                    read_json_number("whole/summary.json", "methods.fast.cost"), 0.01);
}

TEST(a_helix_of_any_length_fits_one_budget)
{
    write_orbit_configs();
    const char *run =
        "run helix.ini --set image.slices= --set geometry.columns=128 --set image.size=128 --set "
        "geometry.source_origin=400 --set geometry.source_detector=800 "
        "--set solver.memory=60M --set phantom.height=1e4 --dry-run " PAIRS;
    const char *plan =
        ogmct("%s--set geometry.views=6400 --set geometry.angle_range=72000", run).out;
    assert_contains(plan, "volume   1608 x 128 x 128");
    assert_contains(plan, "from views");
}

TEST(an_orbit_that_cannot_be_cut_is_refused_with_its_memory)
{
    write_orbit_configs();
    outcome refusal = try_ogmct("run tilted.ini --set image.pixel=0.08 --set image.size=300 --set "
                                "image.slices=100 --set solver.memory=150M --dry-run");
    assert_int_equal(refusal.status, 2);
    assert_contains(refusal.err, "this orbit cannot be cut into slabs");
    assert_contains(refusal.err, "MiB");
}

TEST(a_plate_wider_than_the_image_gets_a_margin_and_a_long_rod_an_overhang)
{
    write_orbit_configs();
    write_text("plate.txt", "cylinder 0 0 0 1 1 0.06 0 1\ncylinder 0.1 0 0 0.1 0.1 0.06 0 1\n");
    const char *said = ogmct("run tilted.ini --set phantom.file=plate.txt --set phantom.width=66 "
                             "--set image.mask=none "
                             "--set phantom.height=66 "
                             "--set image.slices=4 --set image.min=0 --set solver.iterations=3")
                           .err;
    assert_contains(said, "has a margin");
    assert_null(strstr(said, "longer"));
    assert_at_most(error_of("out", "fast"), 0.1);
    write_text("rod.txt", "ellipse 0.1 0 0.5 0.4 0 1\n");
    assert_contains(ogmct("run tilted.ini --set phantom.file=rod.txt --set image.slices=8 --set "
                          "image.min=0 --set solver.iterations=3")
                        .err,
                    "is longer");
    assert_at_most(error_of("out", "fast"), 0.15);
}

TEST(a_bad_table_is_refused_with_its_view)
{
    write_orbit_configs();
    const char *good = "0 -60 0  0 60 0  2 0 0  0 0 2\n",
               *cases[][2] = {
                   {"0 -60 0  0 60 0  2 0 0  0 0",
                    "views.txt:2: the z of the step to the next row is missing"},
                   {"0 -60 0  0 60 0  2 0 0  0 x 2",
                    "views.txt:2: the y of the step to the next row is 'x'"},
                   {"0 -60 0  0 60 nan  2 0 0  0 0 2",
                    "views.txt:2: the z of the detector is 'nan'"},
                   {"0 -60 0  0 60 0  0 0 0  0 0 2", "view 1 has a degenerate detector"},
                   {"0 -60 0  0 60 0  2 0 0  -3 0 0", "view 1 has a degenerate detector"},
                   {"0 -60 0  0 60 0  0 2 0  0 0 2", "view 1 has rays that run along"},
                   {"0 60 0  0 60 0  2 0 0  0 0 2", "view 1 has its source on the detector"},
                   {"0 -5 1  0 60 0  2 0 0  0 0 2", "source of view 1 inside the volume"}};
    for (size_t i = 0; i < OGMCT_COUNT(cases); i++) {
        write_text("views.txt", text_of("%s%s\n%s", good, cases[i][0], good));
        assert_refused(cases[i][1], "run free.ini");
    }
    write_text("views.txt", "# nothing\n");
    assert_refused("holds no vectors", "run free.ini");
}

TEST(settings_that_do_not_go_with_an_orbit_are_refused)
{
    write_orbit_configs();
    const char *cases[][2] = {
        {"free.ini --set solver.methods=fbp,fast", "there is no FBP for this orbit"},
        {"free.ini --set geometry.views=7", "geometry.vectors has 30 views, but the scan has 7"},
        {"free.ini --set geometry.feed=2", "geometry.feed cannot go with geometry.vectors"},
        {"free.ini --set geometry.type=fan", "for cone or parallel"},
        {"free.ini --set geometry.type=", "set geometry.type to cone"},
        {"tilted.ini --set geometry.type=cone-arc", "for cone or parallel"},
        {"tilted.ini --set geometry.source_origin=9 --set image.pixel=1", "inside the volume"},
        {"tilted.ini --set geometry.angle_unit=rad", "more than 89 degrees"},
        {"helix.ini --set image.support=hull", "give image.mask"}};
    for (size_t i = 0; i < OGMCT_COUNT(cases); i++)
        assert_refused(cases[i][1], "run %s", cases[i][0]);
    assert_contains(ogmct("run free.ini --dry-run").err, "this orbit has no FBP");
    assert_contains(ogmct("run free.ini --dry-run --set geometry.pitch=3").err,
                    "geometry.pitch has no effect");
    assert_contains(ogmct("run helix.ini --dry-run --set geometry.feed=20").err,
                    "no slice is seen for half a turn");
}

int main(void)
{
    return RUN_CASES(CASE(a_helix_brings_back_the_discs_that_a_circle_blurs),
                     CASE(scans_that_rtk_simulated_have_their_place_and_handedness),
                     CASE(fbp_has_the_level_of_a_body_on_a_helix_and_of_a_plate_under_a_tilt),
                     CASE(the_volume_is_what_the_scan_sees),
                     CASE(every_method_and_prior_works_on_every_orbit),
                     CASE(a_table_of_a_regular_orbit_is_that_orbit),
                     CASE(a_helix_in_slabs_is_the_helix_in_one_piece),
                     CASE(a_helix_of_any_length_fits_one_budget),
                     CASE(an_orbit_that_cannot_be_cut_is_refused_with_its_memory),
                     CASE(a_plate_wider_than_the_image_gets_a_margin_and_a_long_rod_an_overhang),
                     CASE(a_bad_table_is_refused_with_its_view),
                     CASE(settings_that_do_not_go_with_an_orbit_are_refused));
}
