#include "support/instrument.h"

#define RUN "run scan.ini --set solver.methods=fbp --quiet"

enum { VIEWS = 40, ROWS = 10, COLUMNS = 32, FRAME = ROWS * COLUMNS, FIELDS = 4 };

static ogmct_random noise;
static float *integrals, *views, *flats, *darks;

static void expose(float *frame, const float *line_integrals, double beam)
{
    for (size_t i = 0; i < FRAME; i++)
        frame[i] = (float)(ogmct_random_poisson(
                               &noise, beam * expf(-(line_integrals ? line_integrals[i] : 0))) +
                           uniform(&noise, 95, 105));
}

static void fill(float *frame, float value)
{
    for (size_t i = 0; i < FRAME; i++)
        frame[i] = value;
}

static void make_scan(void)
{
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, VIEWS, 200, ROWS, COLUMNS);
    ogmct_shapes body = random_body(1, 11, 0);
    noise = ogmct_random_stream(1, 0);
    integrals = measure(&body, &geometry, NULL);
    views = new_floats(VIEWS * FRAME);
    flats = new_floats(FIELDS * FRAME);
    darks = new_floats(FIELDS * FRAME);
    for (size_t view = 0; view < VIEWS; view++)
        expose(views + view * FRAME, integrals + view * FRAME, 5000);
    for (size_t i = 0; i < FIELDS; i++) {
        expose(flats + i * FRAME, NULL, 5000);
        expose(darks + i * FRAME, NULL, 0);
    }
}

static void store(const char *path, const float *frames, size_t count)
{
    write_npy(path, "<f4", text_of("(%zu, %d, %d)", count, ROWS, COLUMNS), frames,
              count * FRAME * sizeof *frames);
}

static void store_scan(const float *projections, bool has_fields)
{
    store("p.npy", projections, VIEWS);
    store("f.npy", flats, FIELDS);
    store("d.npy", darks, FIELDS);
    write_text("scan.ini", text_of("[geometry]\nangle_range = 200\ncenter = auto\n[data]\n"
                                   "projections = p.npy\n%s",
                                   has_fields ? "flats = f.npy\ndarks = d.npy\n" : ""));
}

TEST(a_dropped_view_is_as_if_it_were_not_selected)
{
    make_scan();
    store("w.npy", random_floats(&noise, VIEWS * FRAME, 1, 2), VIEWS);
    write_floats("s.npy", VIEWS, 2, random_floats(&noise, 2 * VIEWS, -0.2, 0.2));
    const char *run = RUN " --set data.weights=w.npy --set geometry.shifts=s.npy --set "
                          "solver.methods=gm --set solver.iterations=1";
    for (int has_fields = 0; has_fields < 2; has_fields++) {
        expose(views, NULL, 0);
        fill(views + FRAME, 0);
        fill(views + 2 * FRAME, NAN);
        fill(views + 39 * FRAME, 65535);
        store_scan(views, has_fields);
        const char *said = ogmct("%s", run).err;
        assert_contains(said, "view 0 is dark");
        assert_contains(said, "views 1, 39 are empty, with one value");
        assert_contains(said, "view 2 is empty, with no values");
        ogmct("%s --set data.views=3:39 --set prepare.drop_empty=no --out selected", run);
        assert_true(is_same_content("out/gm.tif", "selected/gm.tif"));
    }
}

TEST(views_are_dropped_from_sinograms_and_line_integrals)
{
    make_scan();
    fill(integrals + 10 * FRAME, 0);
    memcpy(integrals + 20 * FRAME, random_floats(&noise, FRAME, 6, 9), FRAME * sizeof(float));
    store_scan(integrals, false);
    const char *said = ogmct("prepare scan.ini --set data.views=0::2 --set data.rows=4").err;
    assert_contains(said, "view 10 is empty");
    assert_contains(said, "view 20 is dark");
    array kept = read_array("out/projections.tif");
    assert_int_equal(kept.rows, 18);
    assert_memory_equal(kept.values + 9 * COLUMNS, integrals + 22 * FRAME + 4 * COLUMNS,
                        COLUMNS * sizeof(float));

    float *sinogram = new_floats(VIEWS * COLUMNS);
    for (size_t i = 0; i < VIEWS * COLUMNS; i++)
        sinogram[i] = integrals[i / COLUMNS * FRAME + 4 * COLUMNS + i % COLUMNS];
    write_floats("p.npy", VIEWS, COLUMNS, sinogram);
    ogmct("prepare scan.ini --set data.views=0::2 --out one");
    assert_true(is_same_content("one/projections.tif", "out/projections.tif"));
}

TEST(bad_flats_and_darks_are_left_out_of_their_means)
{
    make_scan();
    expose(flats, NULL, 0);
    fill(flats + FRAME, 0);
    expose(darks, NULL, 5000);
    fill(darks + FRAME, 0);
    store_scan(views, true);
    const char *said = ogmct(RUN " --set solver.slab=4").err;
    const char *parts[] = {"flat 0 is dark", "flat 1 is empty", "dark 0 is lit", "dark 1 is empty"};
    for (size_t i = 0; i < OGMCT_COUNT(parts); i++)
        assert_contains(said, parts[i]);
    store("f.npy", flats + 2 * FRAME, 2);
    store("d.npy", darks + 2 * FRAME, 2);
    assert_string_equal(ogmct(RUN " --set solver.slab=4 --out good").err, "");
    assert_true(is_same_content("out/fbp.tif", "good/fbp.tif"));

    store("d.npy", darks, 1);
    assert_contains(ogmct(RUN).err, "dark 0 is lit");
}

TEST(dense_and_starved_objects_keep_their_views)
{
    make_scan();
    float *plate = new_floats(FRAME);
    for (size_t view = 0; view < VIEWS; view++) {
        fill(plate, (float)(0.5 / (fabs(cos((double)view * 5 * OGMCT_DEGREE)) + 0.02)));
        expose(views + view * FRAME, plate, 5000);
    }
    for (int has_fields = 0; has_fields < 2; has_fields++) {
        store_scan(views, has_fields);
        assert_null(strstr(ogmct(RUN " --set data.kind=counts").err, "dropped"));
    }
    for (size_t view = 0; view < VIEWS; view++)
        expose(views + view * FRAME, integrals + view * FRAME, 0.1);
    for (size_t i = 0; i < FIELDS; i++)
        expose(flats + i * FRAME, NULL, 0.1);
    store_scan(views, true);
    assert_null(strstr(ogmct(RUN).err, "dropped"));
}

TEST(a_bright_object_is_refused_and_a_wrong_kind_is_named)
{
    make_scan();
    store_scan(views, false);
    assert_contains(ogmct(RUN " --set data.kind=attenuation").err, "data.kind is attenuation, but");
    assert_contains(ogmct(RUN " --set data.kind=transmission").err,
                    "data.kind is transmission, but");
    assert_null(strstr(ogmct(RUN " --set data.kind=counts").err, "data.kind"));
    store_scan(integrals, false);
    assert_contains(ogmct(RUN " --set data.kind=counts").err, "data.kind is counts, but");
    assert_string_equal(ogmct(RUN " --set data.kind=attenuation").err, "");

    uint16_t *glow = keep(calloc(VIEWS * FRAME, sizeof *glow));
    for (size_t i = 0; i < VIEWS * FRAME; i++) {
        glow[i] = (uint16_t)(5100 + 8000 * integrals[i]);
        integrals[i] = expf(-integrals[i]);
    }
    store_scan(integrals, false);
    assert_contains(ogmct(RUN " --set data.kind=attenuation").err, "as in transmission");
    for (int has_fields = 0; has_fields < 2; has_fields++) {
        store_scan(views, has_fields);
        write_npy("p.npy", "<u2", "(40, 10, 32)", glow, VIEWS * FRAME * sizeof *glow);
        assert_refused("the object is brighter", RUN);
    }
}

TEST(each_input_s_doubt_is_shown_once)
{
    make_scan();
    store_scan(views, true);
    const char *keys[] = {"data.flats", "data.darks", "data.weights", "image.mask", "solver.start"};
    for (size_t i = 0; i < OGMCT_COUNT(keys); i++) {
        bool is_image = i >= 3, is_field = i < 2;
        size_t files = is_field   ? FIELDS
                       : is_image ? ROWS
                                  : VIEWS,
               rows = is_image ? COLUMNS : ROWS;
        for (size_t file = 0; file < files; file++)
            write_floats(text_of("in%zu_%zu.npy", i, file + (file > 2)), rows, COLUMNS,
                         i == 1 ? darks : flats);
        const char *said = ogmct(RUN " --set solver.slab=4 --set %s=in%zu_*.npy", keys[i], i).err;
        assert_contains(said, text_of("%s: ", keys[i]));
        assert_null(strstr(strstr(said, keys[i]) + 1, keys[i]));
    }
}

int main(void)
{
    return RUN_CASES(CASE(a_dropped_view_is_as_if_it_were_not_selected),
                     CASE(views_are_dropped_from_sinograms_and_line_integrals),
                     CASE(bad_flats_and_darks_are_left_out_of_their_means),
                     CASE(dense_and_starved_objects_keep_their_views),
                     CASE(a_bright_object_is_refused_and_a_wrong_kind_is_named),
                     CASE(each_input_s_doubt_is_shown_once));
}
