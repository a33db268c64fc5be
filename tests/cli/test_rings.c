#include "base/sum.h"
#include "support/instrument.h"

/* Each pixel of the detector has an offset of its own, and each row a band at another place. */
static float *with_rings(const ogmct_geometry *scan, float *projections)
{
    size_t frame = scan->rows * scan->columns;
    ogmct_random random = ogmct_random_stream(1, 0);
    float *offsets = random_floats(&random, frame, -0.02, 0.02);
    for (size_t row = 0; row < scan->rows; row += 3)
        for (size_t c = 0; c < 5; c++)
            offsets[row * scan->columns + 8 + 2 * row + c] += 0.15F;
    for (size_t i = 0; i < ogmct_data_size(scan); i++)
        projections[i] += offsets[i % frame];
    return projections;
}

static double error_with(const ogmct_shapes *body, const ogmct_geometry *scan, const char *stripes)
{
    ogmct("run scan.ini --out out --set output.report=no --set solver.iterations=3 --set "
          "prepare.stripes=%s",
          stripes);
    return image_error(body, scan);
}

TEST(a_cone_with_other_rings_in_each_row_comes_out_as_without_them)
{
    ogmct_geometry scan = detector_of(OGMCT_CONE, 72, 360, 12, 48);
    ogmct_shapes body = random_body(1, 18, 4.5);
    write_scan(&scan, measure(&body, &scan, NULL));
    double clean = error_with(&body, &scan, "no");
    assert_at_most(error_with(&body, &scan, "solve"), 1.03 * clean);
    write_scan(&scan, with_rings(&scan, measure(&body, &scan, NULL)));
    assert_between(error_with(&body, &scan, "no"), 1.5 * clean, INFINITY);
    assert_at_most(error_with(&body, &scan, "solve"), 1.15 * clean);
}

static void write_transmission(void)
{
    ogmct_geometry scan = detector_of(OGMCT_PARALLEL, 60, 180, 4, 48);
    ogmct_shapes body = random_body(1, 18, 0);
    float *readings = with_rings(&scan, measure(&body, &scan, NULL));
    for (size_t i = 0; i < ogmct_data_size(&scan); i++)
        readings[i] = expf(-readings[i]);
    write_scan(&scan, readings);
}

#define TRANSMISSION "scan.ini --set data.kind=transmission --set solver.iterations=1"

TEST(readings_are_solved_for_by_default_and_the_run_repeats)
{
    write_transmission();
    ogmct("run " TRANSMISSION " --out first --threads 2");
    assert_contains(read_bytes("first/config.ini", NULL), "stripes = solve");
    ogmct("run first/config.ini --out again --threads 1");
    assert_true(is_same_content("first/fast.tif", "again/fast.tif"));
    ogmct("run " TRANSMISSION " --out yes --set prepare.stripes=yes");
    assert_true(is_same_content("first/fast.tif", "yes/fast.tif"));
}

/* The two middle rows have no band, whose pixels might be marked as defective instead. */
TEST(the_summary_and_the_report_give_the_size_of_the_rings)
{
    write_transmission();
    ogmct("run " TRANSMISSION " --set data.rows=1:3");
    ogmct("prepare " TRANSMISSION " --set data.rows=1:3 --out solved");
    ogmct("prepare " TRANSMISSION " --set data.rows=1:3 --set prepare.stripes=no --out plain");
    array solved = read_array("solved/projections.tif"),
          plain = read_array("plain/projections.tif");
    double taken =
        ogmct_distance(solved.count, solved.values, plain.values) / sqrt((double)solved.count);
    assert_between(taken, 0.005, 0.02);
    assert_relative(read_json_number("out/summary.json", "rings"), taken, 0.01);
    assert_contains(read_bytes("out/report.html", NULL), "which would make rings");
    ogmct("run " TRANSMISSION " --set prepare.stripes=no");
    assert_near(read_json_number("out/summary.json", "rings"), 0, 0);
}

TEST(a_row_is_prepared_the_same_without_the_others)
{
    write_transmission();
    ogmct("prepare " TRANSMISSION " --out all");
    ogmct("prepare " TRANSMISSION " --out one --set data.rows=3");
    array all = read_array("all/projections.tif"), one = read_array("one/projections.tif");
    for (size_t view = 0; view < 60; view++)
        assert_memory_equal(all.values + (4 * view + 3) * 48, one.values + view * 48,
                            48 * sizeof(float));
}

/* The rows of a plain rod that keep nearly all of their offsets, which reach `largest`. */
static double count_ringed(size_t rows, double largest, uint64_t seed)
{
    enum { COLUMNS = 96, VIEWS = 60 };
    size_t frame = rows * COLUMNS;
    ogmct_geometry scan = detector_of(OGMCT_PARALLEL, VIEWS, 180, rows, COLUMNS);
    ogmct_shapes rod = disc(3, -1, 32, 0.008);
    ogmct_random random = ogmct_random_stream(seed, 0);
    const float *clean = measure(&rod, &scan, NULL),
                *offsets = random_floats(&random, frame, -largest, largest);
    float *y = random_floats(&random, ogmct_data_size(&scan), -0.006, 0.006);
    for (size_t i = 0; i < ogmct_data_size(&scan); i++)
        y[i] += clean[i] + offsets[i % frame];
    write_scan(&scan, y);
    ogmct("prepare scan.ini --set geometry.center=middle");
    const float *prepared = read_array("out/projections.tif").values;
    double ringed = 0;
    for (size_t first = 0; first < frame; first += COLUMNS) {
        float left[COLUMNS] = {0};
        for (size_t view = 0; view < VIEWS; view++)
            for (size_t c = 0, i = view * frame + first; c < COLUMNS; c++, i++)
                left[c] += (prepared[i] - clean[i]) / VIEWS;
        ringed += ogmct_norm(COLUMNS, left) > 0.85 * ogmct_norm(COLUMNS, offsets + first);
    }
    return ringed;
}

/* In some rows of so many, the offsets are bound to be even about the axis. */
TEST(few_rows_of_a_plain_rod_keep_their_rings_as_layers)
{
    assert_at_most(count_ringed(96, 0.006, 1), 9);
}

/* These offsets are about as clear as those of ten flats. */
TEST(a_second_row_tells_rings_from_layers)
{
    double ringed = 0;
    for (uint64_t seed = 0; seed < 100; seed++)
        ringed += count_ringed(2, 0.012, seed);
    assert_at_most(ringed, 2);
}

/* Counts [frame][column] of a beam of 10⁴ photons. `y` is NULL for flats. */
static float *counts_behind(const float *y, size_t size, ogmct_random *random)
{
    float *counts = new_floats(size);
    for (size_t i = 0; i < size; i++) {
        counts[i] = (float)ogmct_random_poisson(random, 1e4 * exp(y ? -(double)y[i] : 0));
    }
    return counts;
}

/* With no other row to ask, only they show that a small odd part is chance. By that part alone, one
 * row in seven keeps its rings. */
TEST(the_flats_tell_rings_from_layers_in_a_single_row)
{
    enum { COLUMNS = 128, VIEWS = 120, FLATS = 10 };
    ogmct_geometry scan = detector_of(OGMCT_PARALLEL, VIEWS, 180, 1, COLUMNS);
    ogmct_shapes rod = disc(3, -1, 46, 0.008);
    const float *clean = line_integrals_of(&rod, &scan);
    double ringed = 0;
    for (uint64_t seed = 0; seed < 150; seed++) {
        ogmct_random random = ogmct_random_stream(seed, 0);
        write_scan(&scan, counts_behind(clean, (size_t)VIEWS * COLUMNS, &random));
        write_npy("flats.npy", "<f4", text_of("(%d, 1, %d)", FLATS, COLUMNS),
                  counts_behind(NULL, (size_t)FLATS * COLUMNS, &random),
                  sizeof(float) * FLATS * COLUMNS);
        ogmct("prepare scan.ini --set geometry.center=middle --set data.kind=counts --set "
              "data.flats=flats.npy");
        const float *prepared = read_array("out/projections.tif").values;
        float left[COLUMNS] = {0};
        for (size_t i = 0; i < (size_t)VIEWS * COLUMNS; i++)
            left[i % COLUMNS] += (prepared[i] - clean[i]) / VIEWS;
        ringed += ogmct_norm(COLUMNS, left) > 0.85 * sqrt(COLUMNS / (1e4 * FLATS));
    }
    assert_at_most(ringed, 10);
}

static double part_of_layers(const float *image, const float *body, const float *layers,
                             size_t size)
{
    double fine = 0, found = 0;
    /* By second differences, which leave the body's level out. */
    for (size_t j = 2; j + 2 < size; j++) {
        double wanted = 2 * layers[j] - layers[j - 2] - layers[j + 2];
        fine += wanted * wanted;
        found += wanted * (2 * (image[j] - body[j]) - (image[j - 2] - body[j - 2]) -
                           (image[j + 2] - body[j + 2]));
    }
    return found / fine;
}

/* In any one row their shadows are lower than the offsets. */
TEST(faint_layers_that_go_on_through_the_rows_stay)
{
    enum { ROWS = 16, COLUMNS = 96, FRAME = ROWS * COLUMNS };
    ogmct_geometry scan = detector_of(OGMCT_PARALLEL, 120, 180, ROWS, COLUMNS);
    for (int aside = 0; aside < 2; aside++) {
        ogmct_shapes rod = disc(aside, -aside, 42, 0.005), layers = {0}, both = rod;
        for (int radius = 9; radius < 38; radius += 7) {
            layers = in_tube(layers, radius, 2, 0.0005);
            both = in_tube(both, radius, 2, 0.0005);
        }
        ogmct_random random = ogmct_random_stream(1, 0);
        const float *offsets = random_floats(&random, FRAME, -0.01, 0.01);
        float *y = measure(&both, &scan, NULL);
        for (size_t i = 0; i < ogmct_data_size(&scan); i++)
            y[i] += offsets[i % FRAME];
        write_scan(&scan, y);
        ogmct("run scan.ini --set geometry.center=middle --set solver.methods=fbp,fast --set "
              "output.report=no");
        const float *body = drawing_of(&rod, &scan), *drawn = drawing_of(&layers, &scan);
        size_t size = ogmct_image_size(&scan);
        assert_between(part_of_layers(read_array("out/fbp.tif").values, body, drawn, size), 0.5,
                       1.2);
        assert_between(part_of_layers(read_array("out/fast.tif").values, body, drawn, size), 0.4,
                       1.2);
    }
}

/* The root mean square over the rows of what their mean differs by from the clean one. */
static double row_offsets_left(const ogmct_geometry *scan, const float *clean)
{
    const float *prepared = read_array("out/projections.tif").values;
    double *means = new_doubles(scan->rows), squares = 0;
    for (size_t i = 0; i < ogmct_data_size(scan); i++)
        means[i / scan->columns % scan->rows] +=
            (prepared[i] - clean[i]) / (double)ogmct_ray_count(scan);
    for (size_t row = 0; row < scan->rows; row++)
        squares += means[row] * means[row] / (double)scan->rows;
    return sqrt(squares);
}

#define PREPARE                                                                                    \
    "prepare scan.ini --set geometry.center=middle --set geometry.tilt=0 --set "                   \
    "geometry.center_row=middle --set geometry.shifts=none"

TEST(a_gain_for_each_row_goes_and_a_thin_plate_stays)
{
    ogmct_geometry scan = detector_of(OGMCT_CONE, 48, 360, 64, 64);
    ogmct_shapes body = random_body(1, 22, 0);
    ogmct_random random = ogmct_random_stream(1, 0);
    float *clean = measure(&body, &scan, NULL), *y = new_floats(ogmct_data_size(&scan));
    const float *gains = random_floats(&random, scan.rows, -0.03, 0.03);
    /* The plate is wider than the detector, and in one row. */
    for (size_t i = 0; i < ogmct_data_size(&scan); i++)
        clean[i] += i / scan.columns % scan.rows == 31 ? 0.2F : 0;
    write_scan(&scan, clean);
    assert_null(strstr(ogmct(PREPARE).err, "differ in gain"));
    for (size_t i = 0; i < ogmct_data_size(&scan); i++)
        y[i] = clean[i] + gains[i / scan.columns % scan.rows];
    write_scan(&scan, y);
    ogmct(PREPARE " --set prepare.stripes=no");
    double before = row_offsets_left(&scan, clean);
    assert_contains(ogmct(PREPARE).err, "differ in gain");
    assert_at_most(row_offsets_left(&scan, clean), 0.45 * before);
}

/* Its layers run right across the detector, as gains would. */
TEST(the_layers_of_a_wide_core_are_no_gains)
{
    ogmct_geometry scan = detector_of(OGMCT_PARALLEL, 48, 180, 64, 64);
    ogmct_shapes core = disc(0, 0, 50, 0.01);
    ogmct_random random = ogmct_random_stream(1, 0);
    float *y = measure(&core, &scan, NULL);
    const float *densities = random_floats(&random, scan.rows, 0.95, 1.05);
    for (size_t i = 0; i < ogmct_data_size(&scan); i++)
        y[i] *= densities[i / scan.columns % scan.rows];
    write_scan(&scan, y);
    assert_null(strstr(ogmct(PREPARE).err, "differ in gain"));
    assert_at_most(row_offsets_left(&scan, y), 1e-3);
}

int main(void)
{
    return RUN_CASES(CASE(a_cone_with_other_rings_in_each_row_comes_out_as_without_them),
                     CASE(readings_are_solved_for_by_default_and_the_run_repeats),
                     CASE(the_summary_and_the_report_give_the_size_of_the_rings),
                     CASE(a_row_is_prepared_the_same_without_the_others),
                     CASE(few_rows_of_a_plain_rod_keep_their_rings_as_layers),
                     CASE(a_second_row_tells_rings_from_layers),
                     CASE(the_flats_tell_rings_from_layers_in_a_single_row),
                     CASE(faint_layers_that_go_on_through_the_rows_stay),
                     CASE(a_gain_for_each_row_goes_and_a_thin_plate_stays),
                     CASE(the_layers_of_a_wide_core_are_no_gains));
}
