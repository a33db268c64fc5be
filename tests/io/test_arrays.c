#include "io/formats/hdf5_writer.h"
#include "io/formats/tiff_writer.h"
#include "io/locator.h"
#include "io/system/output.h"
#include "support/files.h"

#include <tiffio.h>

static bool opens(const char *path)
{
    ogmct_dataset *dataset = ogmct_dataset_open(path, NULL, &problem);
    ogmct_dataset_close(dataset);
    return dataset != NULL;
}

static bool fetch_page(void *values, size_t index, float *page, ogmct_error *error)
{
    (void)error;
    memcpy(page, (float *)values + 35 * index, 35 * sizeof *page);
    return true;
}

static ogmct_pages random_pages(void)
{
    ogmct_random random = ogmct_random_stream(1, 0);
    return (ogmct_pages){3,          5,    7,   random_floats(&random, 105, -1, 1),
                         fetch_page, 0.25, 0.5, "\u00B5m\nimages=9"};
}

TEST(a_tiff_reads_back_and_carries_its_pixel_size)
{
    ogmct_pages image = random_pages();
    assert_succeeds(ogmct_write_file("a.tif", ogmct_tiff_write, &image, &problem));
    array read = read_array("a.tif");
    assert_true(read.frames == 3 && read.rows == 5 && read.columns == 7);
    assert_memory_equal(read.values, image.context, 105 * sizeof(float));

    TIFF *tiff = TIFFOpen("a.tif", "r");
    float resolution = 0;
    const char *description = "";
    TIFFGetField(tiff, TIFFTAG_XRESOLUTION, &resolution);
    TIFFGetField(tiff, TIFFTAG_IMAGEDESCRIPTION, &description);
    assert_near(resolution, 4, 0);
    assert_string_equal(description,
                        "ImageJ=1.54f\nunit=um_images_9\nimages=3\nslices=3\nspacing=0.5\n");
    /* Readers of ImageJ's stacks go by the first page alone. */
    assert_memory_equal(read_bytes("a.tif", NULL) + TIFFGetStrileOffset(tiff, 0), image.context,
                        105 * sizeof(float));
    TIFFClose(tiff);
}

TEST(our_own_integers_read_back_as_the_values_that_they_stand_for)
{
    ogmct_pages image = random_pages();
    image.calibration.scale = 2.0 / 65535;
    image.calibration.offset = -1;
    assert_succeeds(ogmct_write_file("a.tif", ogmct_tiff_write, &image, &problem));
    assert_succeeds(ogmct_tiff_make_folder("folder", &image, &problem));
    assert_succeeds(ogmct_hdf5_make("a.h5", &image, &problem));
    const char *locators[] = {"a.tif", "folder", "a.h5:/volume"};
    for (size_t i = 0; i < OGMCT_COUNT(locators); i++) {
        array read = read_array(locators[i]);
        assert_int_equal(read.count, 105);
        for (size_t j = 0; j < read.count; j++)
            assert_near(read.values[j], ((float *)image.context)[j],
                        0.51 * image.calibration.scale);
    }
}

TEST(a_file_cut_anywhere_is_refused_or_whole)
{
    ogmct_pages image = random_pages();
    assert_succeeds(ogmct_write_file("a.tif", ogmct_tiff_write, &image, &problem));
    const char *paths[] = {"a.tif", write_floats("a.npy", 15, 7, image.context)};
    for (size_t i = 0; i < OGMCT_COUNT(paths); i++) {
        size_t size;
        const char *bytes = read_bytes(paths[i], &size);
        for (size_t cut = 0; cut < size; cut++) {
            if (!opens(write_bytes("cut", bytes, cut))) {
                assert_rejects(false, "cut: ");
                continue;
            }
            array read = read_array("cut");
            assert_int_equal(read.count, 105);
            assert_memory_equal(read.values, image.context, 105 * sizeof(float));
        }
    }
}

TEST(an_npy_header_is_checked_before_it_is_believed)
{
    assert_rejects(opens(write_npy("a", "<f4", "(100000, 100000)", "1234", 4)), "truncated");
    assert_rejects(opens(write_npy("a", "<f4", "(99999999999999999999999, 1)", "1234", 4)),
                   "each side must be");
    assert_rejects(opens(write_npy("a", "<f4", "(0, 3)", "", 0)), "each side must be");
    assert_rejects(opens(write_npy("a", "<f4", "(1, 1, 1, 1)", "1234", 4)), "4 dimensions");
    assert_rejects(opens(write_npy("a", "<c8", "(1, 1)", "12345678", 8)), "'<c8' is not");
    assert_rejects(opens(write_npy("a", "|O", "(1, 1)", "12345678", 8)), "'|O' is not");
    assert_rejects(opens(write_npy("a", "<f4", "(-1, 1)", "1234", 4)), "damaged");
    assert_rejects(opens(write_text("a", "1,2,3\n")), "this is not a TIFF");
}

static bool write_and_fail(FILE *stream, const void *content, ogmct_error *error)
{
    fputs(content, stream);
    return ogmct_fail(error, "gave up");
}

TEST(a_failed_write_leaves_the_earlier_file)
{
    assert_false(ogmct_write_file(write_text("f", "old"), write_and_fail, "new", &problem));
    assert_string_equal(problem.message, "f: gave up");
    assert_string_equal(read_bytes("f", NULL), "old");
}

int main(void)
{
    return RUN_CASES(CASE(a_tiff_reads_back_and_carries_its_pixel_size),
                     CASE(our_own_integers_read_back_as_the_values_that_they_stand_for),
                     CASE(a_file_cut_anywhere_is_refused_or_whole),
                     CASE(an_npy_header_is_checked_before_it_is_believed),
                     CASE(a_failed_write_leaves_the_earlier_file));
}
