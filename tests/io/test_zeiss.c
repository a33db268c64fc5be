#include "support/instrument.h"

#include <gsf/gsf.h>

#define PLAIN "--set solver.methods=fbp --set prepare.stripes=no --set prepare.air=none"

/* Over 100 frames take a second folder. */
enum { VIEWS = 108, ROWS = 20, COLUMNS = 32, FRAME = ROWS * COLUMNS };

typedef struct {
    size_t first, count, planned; /* frames */
    bool moves, has_flats_in_turn;
} recipe;

static GsfOutfile *folder_in(GsfOutfile *parent, const char *name)
{
    return (GsfOutfile *)gsf_outfile_new_child(parent, name, true);
}

static void finish(void *output)
{
    assert_true(gsf_output_close(output));
    g_object_unref(output);
}

static void put(GsfOutfile *folder, const char *name, const void *bytes, size_t size)
{
    GsfOutput *stream = gsf_outfile_new_child(folder, name, false);
    assert_true(gsf_output_write(stream, size, bytes));
    finish(stream);
}

static void put_integer(GsfOutfile *folder, const char *name, size_t value)
{
    put(folder, name, &(uint32_t){(uint32_t)value}, 4);
}

static void put_ramp(GsfOutfile *folder, const char *name, size_t count, double first, double step)
{
    float *values = new_floats(count);
    for (size_t i = 0; i < count; i++)
        values[i] = (float)(first + step * (double)i);
    put(folder, name, values, 4 * count);
}

/* They cross midnight, and the end of a year. */
static void put_dates(GsfOutfile *folder, size_t count, size_t first, size_t step)
{
    char *dates = keep(calloc(count, 40));
    for (size_t i = 0, minute = first; i < count; i++, minute += step)
        sprintf(dates + 40 * i, "%s %02zu:%02zu:00.000", minute < 60 ? "12/31/2020" : "01/01/2021",
                (23 + minute / 60) % 24, minute % 60);
    put(folder, "Date", dates, 40 * count);
}

/* Its slope changes as the scan goes on, if it has flats in turn. */
static double beam_at(const recipe *made, size_t pixel, double time)
{
    return 2e4 + (double)(pixel % COLUMNS) * (100 + (made->has_flats_in_turn ? 400 * time : 0));
}

/* Seen from above, the stage turns counterclockwise; rows run up. */
static ogmct_geometry scan_geometry(void)
{
    return detector_of(OGMCT_CONE, VIEWS, -360, ROWS, COLUMNS);
}

static ogmct_shift *moves_of(const recipe *made)
{
    ogmct_geometry geometry = scan_geometry();
    return random_shifts(1, &geometry, made->moves ? 1 : 0, made->moves ? 0.7 : 0);
}

static void put_frames(GsfOutfile *file, const recipe *made)
{
    ogmct_geometry geometry = scan_geometry();
    ogmct_shapes body = random_body(1, 11, 7);
    const float *scan = measure(&body, &geometry, moves_of(made));
    for (size_t group = 0; 100 * group < made->count; group++) {
        GsfOutfile *folder = folder_in(file, text_of("ImageData%zu", group + 1));
        for (size_t i = 100 * group; i < made->count && i < 100 * (group + 1); i++) {
            uint16_t counts[FRAME];
            size_t view = made->first + i;
            for (size_t j = 0; j < FRAME; j++)
                counts[j] = (uint16_t)(beam_at(made, j, (double)view / VIEWS) *
                                       exp(-(double)scan[view * FRAME + j]));
            put(folder, text_of("Image%zu", i + 1), counts, sizeof counts);
        }
        finish(folder);
    }
}

/* They are floats, and had half the exposure. */
static void put_flats(GsfOutfile *file, const recipe *made)
{
    bool are_two = made->has_flats_in_turn;
    GsfOutfile *folder = folder_in(file, are_two ? "MultiReferenceData" : "ReferenceData"),
               *info = folder_in(folder, "ImageInfo");
    put_dates(info, 2, 0, VIEWS + 1);
    finish(info);
    put_integer(folder, "DataType", 10);
    put_ramp(folder, "ExpTime", 1, 1.5, 0);
    for (int i = 0; i <= are_two; i++) {
        float flat[FRAME];
        for (size_t j = 0; j < FRAME; j++)
            flat[j] = (float)beam_at(made, j, i) / 2;
        put(folder, are_two ? text_of("Image%d", i + 1) : "Image", flat, sizeof flat);
    }
    finish(folder);
}

static void put_corrections(GsfOutfile *file, const recipe *made)
{
    GsfOutfile *folder = folder_in(file, "alignment");
    float across[VIEWS], along[VIEWS];
    const ogmct_shift *moves = moves_of(made);
    for (size_t i = 0; i < VIEWS; i++) {
        across[i] = (float)-moves[i].across;
        along[i] = (float)-moves[i].along;
    }
    put(folder, "x-shifts", across, 4 * made->planned);
    put(folder, "y-shifts", along, 4 * made->planned);
    finish(folder);
}

static void put_info(GsfOutfile *file, const recipe *made)
{
    GsfOutfile *info = folder_in(file, "ImageInfo");
    put_integer(info, "ImageWidth", COLUMNS);
    put_integer(info, "ImageHeight", ROWS);
    put_integer(info, "NoOfImages", made->planned);
    put_integer(info, "ImagesTaken", made->count);
    put_integer(info, "DataType", 5);
    put_integer(info, "XrayGeometry", 1);
    put_ramp(info, "PixelSize", 1, 1000, 0);
    put_ramp(info, "StoRADistance", made->planned, -2 * COLUMNS, 0);
    put_ramp(info, "DtoRADistance", made->planned, 2 * COLUMNS, 0);
    put_ramp(info, "ExpTimes", made->planned, 3, 0);
    put_ramp(info, "Angles", made->planned, 360.0 / VIEWS * (double)made->first, 360.0 / VIEWS);
    put_dates(info, made->planned, 1, 1);
    finish(info);
}

static const char *write_file(const char *path, recipe made)
{
    GsfOutput *bytes = gsf_output_stdio_new(path, NULL);
    GsfOutfile *file = gsf_outfile_msole_new(bytes);
    put_info(file, &made);
    put_frames(file, &made);
    put_flats(file, &made);
    put_corrections(file, &made);
    finish(file);
    g_object_unref(bytes);
    return path;
}

/* Columns run along x and rows against y, so a right-handed volume has its slices against z. */
static double error_of(const char *path)
{
    ogmct_geometry geometry = scan_geometry();
    ogmct_shapes body = random_body(1, 11, 7);
    for (size_t i = 0; i < body.count; i++)
        body.items[i].z *= -1;
    array image = read_array(path);
    assert_int_equal(image.count, ogmct_image_size(&geometry));
    return relative_error(image.count, image.values, drawing_of(&body, &geometry));
}

TEST(a_txrm_file_gives_a_right_handed_volume_by_itself)
{
    write_file("a.txrm", (recipe){0, VIEWS, VIEWS});
    assert_contains(ogmct("info a.txrm").out, "64 mm from the axis, 128 mm from the detector");
    assert_string_equal(ogmct("run a.txrm --quiet --set geometry.direction=given " PLAIN).err, "");
    assert_at_most(error_of("out/fbp.tif"), 0.13);
    ogmct("run %s --out init " PLAIN, write_text("a.ini", ogmct("init a.txrm").out));
    ogmct("run out/config.ini --out again");
    assert_true(is_same_content("init/fbp.tif", "out/fbp.tif"));
    assert_true(is_same_content("again/fbp.tif", "out/fbp.tif"));
}

TEST(its_shifts_are_undone)
{
    write_file("a.txrm", (recipe){0, VIEWS, VIEWS, .moves = true});
    const char *notes = ogmct("run a.txrm " PLAIN).err;
    assert_contains(notes, "X-Shifts is applied: more means earlier columns");
    assert_contains(notes, "Y-Shifts is applied: more means later rows");
    assert_at_most(error_of("out/fbp.tif"), 0.13);
    ogmct("run a.txrm --set geometry.shifts=none " PLAIN);
    assert_between(error_of("out/fbp.tif"), 0.17, 1);
}

TEST(several_references_are_interpolated_by_their_dates)
{
    ogmct("prepare %s --out one " PLAIN, write_file("a.txrm", (recipe){0, VIEWS, VIEWS}));
    ogmct("prepare %s " PLAIN,
          write_file("b.txrm", (recipe){0, VIEWS, VIEWS, .has_flats_in_turn = true}));
    assert_at_most(worst_slice_error("out/projections.tif", "one/projections.tif"), 0.01);
}

TEST(a_folder_of_xrm_files_is_one_scan)
{
    assert_int_equal(g_mkdir_with_parents("frames", 0700), 0);
    for (size_t view = 0; view < VIEWS; view += 3)
        write_file(text_of("frames/p_%zu.xrm", view), (recipe){view, 1, 1});
    assert_contains(ogmct("info frames/p_3.xrm").out, "20 x 32");
    ogmct("run %s " PLAIN, write_text("a.ini", ogmct("init frames").out));
    ogmct("run %s --set data.views=0:108:3 --out whole " PLAIN,
          write_file("a.txrm", (recipe){0, VIEWS, VIEWS}));
    assert_at_most(worst_slice_error("out/fbp.tif", "whole/fbp.tif"), 1e-4);
}

TEST(a_scan_that_was_stopped_has_the_frames_that_were_taken)
{
    outcome result = ogmct("info %s", write_file("a.txrm", (recipe){0, 70, VIEWS}));
    assert_contains(result.out, "views       70,");
    assert_contains(result.err, "stopped after 70 of its 108 frames");
}

TEST(a_damaged_file_is_refused_in_one_line)
{
    size_t size;
    const char *bytes = read_bytes(write_file("a.txrm", (recipe){0, VIEWS, VIEWS}), &size);
    const size_t sizes[] = {100, 512, size / 2, size - 600};
    for (size_t i = 0; i < OGMCT_COUNT(sizes); i++) {
        write_bytes("cut.txrm", bytes, sizes[i]);
        assert_refused("cut.txrm: the file is truncated or damaged", "info cut.txrm");
        assert_refused("cut.txrm: the file is truncated or damaged", "run cut.txrm");
    }
    assert_refused("ImageInfo/None is missing", "info a.txrm:/ImageInfo/None");
    assert_refused("ImageData2/Image108 does not hold 20 x 32 values", "info %s",
                   write_file("a.txrm", (recipe){0, 0, VIEWS}));
}

int main(void)
{
    return RUN_CASES(CASE(a_txrm_file_gives_a_right_handed_volume_by_itself),
                     CASE(its_shifts_are_undone),
                     CASE(several_references_are_interpolated_by_their_dates),
                     CASE(a_folder_of_xrm_files_is_one_scan),
                     CASE(a_scan_that_was_stopped_has_the_frames_that_were_taken),
                     CASE(a_damaged_file_is_refused_in_one_line));
}
