#include "io/formats/hdf5_file.h"
#include "io/formats/hdf5_inflater.h"
#include "io/formats/hdf5_reader.h"
#include "support/files.h"

enum { FRAMES = 41, ROWS = 13, COLUMNS = 22, SIZE = FRAMES * ROWS * COLUMNS };

static double value_at(size_t frame, size_t row, size_t column)
{
    return (double)((frame * ROWS + row) * COLUMNS + column);
}

static void write_stack(hid_t type, const hsize_t chunk[3], bool is_shuffled)
{
    double *values = new_doubles(SIZE);
    for (size_t i = 0; i < SIZE; i++)
        values[i] = (double)i;
    hid_t file = H5Fcreate("stack.h5", H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT),
          space = H5Screate_simple(3, (hsize_t[]){FRAMES, ROWS, COLUMNS}, NULL),
          creation = H5Pcreate(H5P_DATASET_CREATE);
    assert_true(H5Pset_chunk(creation, 3, chunk) >= 0 &&
                (!is_shuffled || H5Pset_shuffle(creation) >= 0) &&
                H5Pset_deflate(creation, 1) >= 0);
    hid_t dataset = H5Dcreate2(file, "data", type, space, H5P_DEFAULT, creation, H5P_DEFAULT);
    assert_true(H5Dwrite(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) >= 0);
    H5Dclose(dataset);
    H5Pclose(creation);
    H5Sclose(space);
    H5Fclose(file);
}

static size_t below(ogmct_random *random, size_t end)
{
    return (size_t)uniform(random, 0, (double)end);
}

static ogmct_selection some_of(ogmct_random *random, size_t count)
{
    size_t start = below(random, count / 2), step = 1 + below(random, 3);
    return (ogmct_selection){start, (count - 1 - start) / step + 1, step};
}

static void check_rows(const double *values, size_t frame, ogmct_selection rows)
{
    for (size_t i = 0; i < rows.count * COLUMNS; i++)
        assert_near(values[i], value_at(frame, ogmct_selected(rows, i / COLUMNS), i % COLUMNS), 0);
}

TEST(any_frames_and_rows_of_any_chunks_are_read_as_written)
{
    const hid_t types[] = {H5T_NATIVE_UINT16, H5T_NATIVE_FLOAT, H5T_NATIVE_INT32, H5T_STD_U16BE,
                           H5T_NATIVE_DOUBLE};
    for (uint64_t seed = 0; seed < 60; seed++) {
        ogmct_random random = ogmct_random_stream(seed, 0);
        write_stack(types[seed % 5],
                    (hsize_t[]){seed % 3 ? 1 + below(&random, FRAMES) : 1, 1 + below(&random, ROWS),
                                5 + below(&random, COLUMNS - 4)},
                    seed % 2);
        ogmct_dataset *stack = ogmct_hdf5_open("stack.h5", "/data", &problem);
        assert_succeeds(stack);
        for (int pass = 0; pass < 3; pass++) {
            ogmct_selection frames = some_of(&random, FRAMES), rows = some_of(&random, ROWS);
            for (size_t i = 0; i < frames.count; i++) {
                double values[ROWS * COLUMNS];
                size_t frame = i % 11 == 10 ? below(&random, FRAMES) : ogmct_selected(frames, i);
                assert_succeeds(stack->read(stack, frame, rows, values, &problem));
                check_rows(values, frame, rows);
            }
        }
        ogmct_dataset_close(stack);
    }
}

TEST(it_takes_over_from_the_third_frame)
{
    write_stack(H5T_NATIVE_UINT16, (hsize_t[]){1, ROWS, COLUMNS}, true);
    hid_t dataset = ogmct_hdf5_open_path("stack.h5", "/data", H5P_DEFAULT, &problem);
    ogmct_hdf5_tree *tree = ogmct_hdf5_tree_create(dataset, "stack.h5", "/data", 0, &problem);
    assert_succeeds(tree);
    tree->dataset = ogmct_hdf5_open_path("stack.h5", "/data", H5P_DEFAULT, &problem);
    ogmct_hdf5_inflater inflater =
        ogmct_hdf5_inflater_of(tree, tree->dataset, (ogmct_sample){OGMCT_UNSIGNED, 16});
    for (size_t frame = 0; frame < FRAMES; frame++) {
        double values[ROWS * COLUMNS];
        assert_int_equal(ogmct_hdf5_inflate(&inflater, frame, ogmct_select_all(ROWS), values),
                         frame >= 2);
    }
    ogmct_hdf5_inflater_release(&inflater);
    ogmct_hdf5_tree_destroy(tree);
}

TEST(a_damaged_chunk_ahead_spoils_only_its_own_frame)
{
    write_stack(H5T_NATIVE_UINT16, (hsize_t[]){1, ROWS, COLUMNS}, false);
    hid_t file = H5Fopen("stack.h5", H5F_ACC_RDWR, H5P_DEFAULT),
          dataset = H5Dopen2(file, "data", H5P_DEFAULT);
    assert_true(H5Dwrite_chunk(dataset, H5P_DEFAULT, 0, (hsize_t[]){3, 0, 0}, 8, "not gzip") >= 0);
    H5Dclose(dataset);
    H5Fclose(file);
    ogmct_dataset *stack = ogmct_hdf5_open("stack.h5", "/data", &problem);
    assert_succeeds(stack);
    double values[ROWS * COLUMNS];
    for (size_t frame = 0; frame < 3; frame++) {
        assert_succeeds(stack->read(stack, frame, ogmct_select_all(ROWS), values, &problem));
        check_rows(values, frame, ogmct_select_all(ROWS));
    }
    assert_rejects(stack->read(stack, 3, ogmct_select_all(ROWS), values, &problem),
                   "cannot read frame 3");
    ogmct_dataset_close(stack);
}

int main(void)
{
    return RUN_CASES(CASE(any_frames_and_rows_of_any_chunks_are_read_as_written),
                     CASE(it_takes_over_from_the_third_frame),
                     CASE(a_damaged_chunk_ahead_spoils_only_its_own_frame));
}
