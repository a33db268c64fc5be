#include "io/formats/hdf5_file.h"
#include "io/formats/hdf5_writer.h"
#include "io/locator.h"
#include "support/files.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { ROWS = 4, COLUMNS = 6, FRAME = ROWS * COLUMNS, COUNTING_FILTER = 300 };

/* Unless this is 0, the library's locks fail with it, as on a file system that has none. */
static int lock_failure;

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name) */
int flock(int file, int operation)
{
    errno = lock_failure;
    return lock_failure ? -1 : (int)syscall(SYS_flock, file, operation);
}

static float value_at(size_t i)
{
    return (float)(i + 1);
}

/* A stack with room for `frames`, of which the first `written` are the scan's from `first` on. */
typedef struct {
    hsize_t frames, written, first;
    hsize_t chunk[3];
    float fill;
    bool is_filtered;
} stack;

static hid_t space_of(hsize_t frames, hsize_t most)
{
    return H5Screate_simple(3, (hsize_t[]){frames, ROWS, COLUMNS},
                            (hsize_t[]){most, ROWS, COLUMNS});
}

/* `count` runs of `length` frames. */
static hid_t select_frames(hid_t space, hsize_t first, hsize_t step, hsize_t count, hsize_t length)
{
    H5Sselect_hyperslab(space, H5S_SELECT_SET, (hsize_t[]){first, 0, 0}, (hsize_t[]){step, 1, 1},
                        (hsize_t[]){count, 1, 1}, (hsize_t[]){length, ROWS, COLUMNS});
    return space;
}

/* Closes `creation` and `space`. */
static hid_t create_dataset(const char *path, hid_t creation, hid_t space)
{
    hid_t file = H5Fcreate(path, H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
    hid_t dataset =
        H5Dcreate2(file, "d", H5T_NATIVE_FLOAT, space, H5P_DEFAULT, creation, H5P_DEFAULT);
    assert_true(dataset >= 0);
    H5Sclose(space);
    H5Pclose(creation);
    H5Fclose(file);
    return dataset;
}

static void write_stack(const char *path, stack plan)
{
    hid_t creation = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_fill_value(creation, H5T_NATIVE_FLOAT, &plan.fill);
    if (plan.chunk[0] > 0)
        H5Pset_chunk(creation, 3, plan.chunk);
    if (plan.is_filtered)
        H5Pset_filter(creation, COUNTING_FILTER, H5Z_FLAG_MANDATORY, 0, NULL);
    hid_t dataset = create_dataset(path, creation, space_of(plan.frames, plan.frames));
    float *values = new_floats(plan.frames * FRAME);
    for (size_t i = 0; i < plan.written * FRAME; i++)
        values[i] = value_at(plan.first * FRAME + i);
    hid_t part = select_frames(space_of(plan.frames, plan.frames), 0, 1, 1, plan.written);
    assert_true(plan.written == 0 ||
                H5Dwrite(dataset, H5T_NATIVE_FLOAT, part, part, H5P_DEFAULT, values) >= 0);
    H5Sclose(part);
    H5Dclose(dataset);
}

/* Closes both spaces. */
static void map(hid_t creation, hid_t target, const char *path, hid_t source)
{
    assert_true(H5Pset_virtual(creation, target, path, "d", source) >= 0);
    H5Sclose(target);
    H5Sclose(source);
}

/* Maps the whole of p0.h5, p1.h5 and so on, each to `length` frames. */
static void write_virtual(const char *path, hsize_t frames, size_t parts, hsize_t length)
{
    hid_t creation = H5Pcreate(H5P_DATASET_CREATE);
    for (size_t i = 0; i < parts; i++)
        map(creation, select_frames(space_of(frames, frames), i * length, 1, 1, length),
            text_of("p%zu.h5", i), space_of(length, length));
    H5Dclose(create_dataset(path, creation, space_of(frames, frames)));
}

/* `frames` has a letter for each: w if it was written, and - if not. Returns the doubt. */
static const char *assert_frames(const char *path, const char *frames)
{
    ogmct_dataset *data = ogmct_dataset_open(text_of("%s:/d", path), NULL, &problem);
    assert_succeeds(data);
    assert_int_equal(data->frames, strlen(frames));
    for (size_t frame = 0; frame < data->frames; frame++)
        for (size_t row = 0; row < 2; row++) {
            double values[FRAME / 2];
            assert_succeeds(
                data->read(data, frame, (ogmct_selection){row, 2, 2}, values, &problem));
            for (size_t i = 0; i < FRAME / 2; i++) {
                size_t at = frame * FRAME + (row + i / COLUMNS * 2) * COLUMNS + i % COLUMNS;
                require(frames[frame] == 'w' ? values[i] == value_at(at) : isnan(values[i]),
                        "%s has %g in frame %zu", path, values[i], frame);
            }
        }
    const char *caveat = text_of("%s", data->caveat);
    ogmct_dataset_close(data);
    return caveat;
}

static const char *all_written(size_t count)
{
    return memset(text_of("%*s", (int)count, ""), 'w', count);
}

static bool opens(const char *locator)
{
    ogmct_dataset *data = ogmct_dataset_open(locator, NULL, &problem);
    ogmct_dataset_close(data);
    return data != NULL;
}

TEST(frames_that_were_never_written_are_nan_and_are_named)
{
    const stack plans[] = {
        {8, 3, 0, {1, 3, 4}}, {8, 3, 0, {2, 4, 6}}, {8, 3, 0, {8, 4, 6}, -1}, {8, 3}};
    for (size_t i = 0; i < OGMCT_COUNT(plans); i++) {
        write_stack("a.h5", plans[i]);
        assert_string_equal(assert_frames("a.h5", "www-----"),
                            "5 of its 8 frames were never written (3 to 7)");
    }
}

static bool fetch_mask(void *context, size_t index, float *page, ogmct_error *error)
{
    (void)context, (void)error;
    for (size_t i = 0; i < FRAME; i++)
        page[i] = index == 0 ? 1.0F : 0.0F;
    return true;
}

static const ogmct_pages mask = {2, ROWS, COLUMNS, NULL, fetch_mask, 1, 1, "mm"};

TEST(an_image_may_end_in_zeros)
{
    assert_succeeds(ogmct_hdf5_make("a.h5", &mask, &problem));
    assert_near(read_array("a.h5:/volume").values[FRAME], 0, 0);
}

TEST(a_missing_chunk_leaves_the_rest_of_its_frame)
{
    hid_t creation = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_chunk(creation, 3, (hsize_t[]){1, 2, COLUMNS});
    hid_t dataset = create_dataset("a.h5", creation, space_of(1, 1));
    float half[FRAME / 2] = {7};
    assert_true(H5Dwrite_chunk(dataset, H5P_DEFAULT, 0, (hsize_t[]){0, 2, 0}, sizeof half, half) >=
                0);
    H5Dclose(dataset);
    array read = read_array("a.h5:/d");
    assert_true(isnan(read.values[FRAME / 2 - 1]) && read.values[FRAME / 2] == 7 &&
                read.values[FRAME - 1] == 0);
    ogmct_dataset *data = ogmct_dataset_open("a.h5:/d", NULL, &problem);
    assert_succeeds(data);
    assert_contains(data->caveat, "written only in part (0)");
    ogmct_dataset_close(data);
}

TEST(every_hole_in_a_virtual_dataset_is_nan)
{
    write_stack("p0.h5", (stack){3, 2, 0, {1, 2, 6}});
    write_stack("p1.h5", (stack){1, 1, 3});
    write_stack("p2.h5", (stack){3, 0, 6});
    write_stack("p3.h5", (stack){3, 3, 9});
    write_virtual("v.h5", 13, 4, 3);
    assert_contains(assert_frames("v.h5", "ww-w-----www-"), "(2, 4 to 8, 12)");

    hid_t creation = H5Pcreate(H5P_DATASET_CREATE);
    map(creation, select_frames(space_of(15, 15), 1, 2, 7, 1), "v.h5",
        select_frames(space_of(15, 15), 1, 2, 7, 1));
    H5Dclose(create_dataset("nested.h5", creation, space_of(15, 15)));
    assert_frames("nested.h5", "-w-w-----w-w---");
}

TEST(numbered_sources_are_all_read_and_none_may_be_missing)
{
    for (hsize_t i = 0; i < 3; i++)
        write_stack(text_of("%%p%d.h5", (int)i), (stack){2 - i / 2, 2 - i / 2, 2 * i});
    hid_t creation = H5Pcreate(H5P_DATASET_CREATE);
    map(creation, select_frames(space_of(0, H5S_UNLIMITED), 0, 2, H5S_UNLIMITED, 2), "%%p%b.h5",
        space_of(2, 2));
    H5Dclose(create_dataset("v.h5", creation, space_of(0, H5S_UNLIMITED)));
    assert_frames("v.h5", "wwwww-");
    assert_int_equal(unlink("%p1.h5"), 0);
    assert_rejects(opens("v.h5:/d"), "%p1.h5: the HDF5 file cannot be read: No such file");
}

TEST(a_locked_source_is_read_and_named)
{
    write_stack("p0.h5", (stack){5, 5});
    hid_t creation = H5Pcreate(H5P_DATASET_CREATE);
    map(creation, select_frames(space_of(0, H5S_UNLIMITED), 0, 2, H5S_UNLIMITED, 1), "p0.h5",
        select_frames(space_of(0, H5S_UNLIMITED), 0, 2, H5S_UNLIMITED, 1));
    H5Dclose(create_dataset("v.h5", creation, space_of(0, H5S_UNLIMITED)));
    int writer = open("p0.h5", O_RDWR);
    assert_int_equal(flock(writer, LOCK_EX), 0);
    assert_contains(assert_frames("v.h5", "w-w-w"), "another program has p0.h5 open for writing");
    close(writer);
}

TEST(sources_may_outnumber_the_open_files_and_lie_beside_a_links_target)
{
    assert_true(mkdir("raw", 0777) == 0 && symlink("raw/v.h5", "link.h5") == 0);
    for (hsize_t i = 0; i < 60; i++)
        write_stack(text_of("raw/p%d.h5", (int)i), (stack){1, 1, i});
    write_virtual("raw/v.h5", 60, 60, 1);
    struct rlimit usual;
    assert_int_equal(getrlimit(RLIMIT_NOFILE, &usual), 0);
    assert_int_equal(setrlimit(RLIMIT_NOFILE, &(struct rlimit){40, usual.rlim_max}), 0);
    assert_string_equal(assert_frames("link.h5", all_written(60)), "");
    assert_int_equal(setrlimit(RLIMIT_NOFILE, &usual), 0);
}

static size_t decodings;

static size_t count_decoding(unsigned flags, size_t count, const unsigned *options, size_t bytes,
                             size_t *room, void **buffer)
{
    (void)count, (void)options, (void)room, (void)buffer;
    decodings += (flags & H5Z_FLAG_REVERSE) != 0;
    return bytes;
}

/* Each chunk is larger than the library's own cache. */
TEST(each_chunk_of_a_virtual_dataset_is_decoded_once)
{
    enum { LENGTH = 12000 };
    H5Zregister(&(H5Z_class2_t){H5Z_CLASS_T_VERS, COUNTING_FILTER, 1, 1, "counting", NULL, NULL,
                                count_decoding});
    for (hsize_t i = 0; i < 2; i++)
        write_stack(text_of("p%d.h5", (int)i),
                    (stack){LENGTH, LENGTH, i * LENGTH, {LENGTH, ROWS, COLUMNS}, 0, true});
    write_virtual("v.h5", 2 * LENGTH, 2, LENGTH);
    ogmct_dataset *data = ogmct_dataset_open("v.h5:/d", NULL, &problem);
    assert_succeeds(data);
    decodings = 0;
    for (size_t frame = 0; frame < data->frames; frame += LENGTH / 32) {
        double values[FRAME];
        assert_succeeds(data->read(data, frame, ogmct_select_all(ROWS), values, &problem));
        assert_near(values[0], value_at(frame * FRAME), 0);
    }
    assert_int_equal(decodings, 2);
    assert_true(data->cache_bytes >= (6 << 20) + 2 * sizeof(float) * LENGTH * FRAME);
    ogmct_dataset_close(data);
}

static void write_link(const char *path, const char *target)
{
    hid_t file = H5Fcreate(path, H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
    assert_true(H5Lcreate_external(target, "d", file, "d", H5P_DEFAULT, H5P_DEFAULT) >= 0);
    H5Fclose(file);
}

TEST(input_and_output_work_where_locks_do_not)
{
    write_stack("p0.h5", (stack){2, 2});
    write_virtual("v.h5", 2, 1, 2);
    write_link("link.h5", "v.h5");
    const int failures[] = {ENOLCK, EOPNOTSUPP, ENOSYS, 524};
    for (size_t i = 0; i < OGMCT_COUNT(failures); i++) {
        lock_failure = failures[i];
        assert_string_equal(assert_frames("link.h5", "ww"), "");
        assert_succeeds(ogmct_hdf5_make("out.h5", &mask, &problem));
        assert_near(read_array("out.h5:/volume").values[0], 1, 0);
    }
    lock_failure = 0;
}

/* A copy of a file that is being written has the flags of the live one. */
TEST(a_live_or_newer_file_is_not_called_damaged)
{
    hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    H5Pset_libver_bounds(access, H5F_LIBVER_LATEST, H5F_LIBVER_LATEST);
    hid_t file = H5Fcreate("live.h5", H5F_ACC_TRUNC | H5F_ACC_SWMR_WRITE, H5P_DEFAULT, access);
    H5Fflush(file, H5F_SCOPE_GLOBAL);
    size_t size;
    char *bytes = read_bytes("live.h5", &size);
    H5Fclose(file);
    H5Pclose(access);
    write_bytes("copy.h5", bytes, size);
    assert_rejects(opens("copy.h5:/d"), "live SWMR file");
    write_link("link.h5", "copy.h5");
    assert_rejects(opens("link.h5:/d"), "live SWMR file");

    bytes[8] = 9;
    write_bytes("future.h5", bytes, size);
    assert_rejects(opens("future.h5:/d"), "newer format");
    if (!H5_VERSION_GE(1, 12, 0))
        assert_rejects(opens(SOURCE_DIR "/tests/fixtures/newest.h5:/frames"), "newer format");
}

int main(void)
{
    return RUN_CASES(CASE(frames_that_were_never_written_are_nan_and_are_named),
                     CASE(an_image_may_end_in_zeros),
                     CASE(a_missing_chunk_leaves_the_rest_of_its_frame),
                     CASE(every_hole_in_a_virtual_dataset_is_nan),
                     CASE(numbered_sources_are_all_read_and_none_may_be_missing),
                     CASE(a_locked_source_is_read_and_named),
                     CASE(sources_may_outnumber_the_open_files_and_lie_beside_a_links_target),
                     CASE(each_chunk_of_a_virtual_dataset_is_decoded_once),
                     CASE(input_and_output_work_where_locks_do_not),
                     CASE(a_live_or_newer_file_is_not_called_damaged));
}
