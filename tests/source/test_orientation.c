#include "io/arrays/transposed.h"
#include "support/instrument.h"

enum { VIEWS = 12, ROWS = 6, COLUMNS = 10, FRAME = ROWS * COLUMNS };

typedef struct {
    bool is_transposed, flips_rows, flips_columns, has_sinograms;
} storage;

static void store(const char *path, const float *upright, size_t frames, storage how)
{
    size_t pages = how.has_sinograms ? ROWS : frames, lines = how.has_sinograms ? frames : ROWS;
    float *stored = new_floats(frames * FRAME);
    for (size_t i = 0; i < frames * FRAME; i++) {
        size_t frame = i / FRAME, row = i / COLUMNS % ROWS, column = i % COLUMNS;
        row = how.flips_rows ? ROWS - 1 - row : row;
        column = how.flips_columns ? COLUMNS - 1 - column : column;
        size_t page = how.has_sinograms ? row : frame, line = how.has_sinograms ? frame : row;
        stored[page * lines * COLUMNS +
               (how.is_transposed ? column * lines + line : line * COLUMNS + column)] = upright[i];
    }
    write_npy(path, "<f4",
              text_of("(%zu, %zu, %zu)", pages, how.is_transposed ? COLUMNS : lines,
                      how.is_transposed ? lines : COLUMNS),
              stored, frames * FRAME * sizeof *stored);
}

static void prepare_stored(storage how, const char *folder)
{
    static const char *const flips[] = {"none", "rows", "columns", "both"};
    ogmct_random random = ogmct_random_stream(1, 0);
    store("p.npy", random_floats(&random, VIEWS * FRAME, 500, 900), VIEWS, how);
    store("f.npy", random_floats(&random, 3 * FRAME, 1000, 1200), 3, how);
    store("d.npy", random_floats(&random, 2 * FRAME, 90, 110), 2, how);
    store("w.npy", random_floats(&random, VIEWS * FRAME, 1, 2), VIEWS, how);
    write_text("scan.ini", "[data]\nprojections = p.npy\nflats = f.npy\ndarks = d.npy\n"
                           "weights = w.npy\nrows = 1:4:2\nviews = 2:\n");
    ogmct("prepare scan.ini --set data.axis=%s --set data.flip=%s --set data.layout=%s --out %s",
          how.is_transposed ? "horizontal" : "vertical",
          flips[how.flips_rows + 2 * how.flips_columns],
          how.has_sinograms ? "sinograms" : "projections", folder);
}

TEST(every_orientation_gives_the_upright_data)
{
    for (int bits = 0; bits < 16; bits++) {
        prepare_stored((storage){.has_sinograms = bits & 8}, "upright");
        prepare_stored((storage){bits & 1, bits & 2, bits & 4, bits & 8}, "out");
        require(is_same_content("out/projections.tif", "upright/projections.tif") &&
                    is_same_content("out/weights.tif", "upright/weights.tif"),
                "storage %d differs", bits);
    }
}

static size_t rows_read;

static bool read_counted(ogmct_dataset *stack, size_t frame, ogmct_selection rows, double *values,
                         ogmct_error *error)
{
    (void)error;
    rows_read += rows.count;
    for (size_t i = 0; i < rows.count * stack->columns; i++)
        values[i] = (double)(1000000000 + 10000 * frame + i % stack->columns +
                             100 * ogmct_selected(rows, i / stack->columns));
    return true;
}

/* Reads 40 slabs of one row, and returns how often that went through the stored stack. */
static size_t passes_with_scratch_in(const char *folder)
{
    setenv("TMPDIR", folder, 1);
    ogmct_dataset *stack = ogmct_dataset_create(sizeof *stack, "counted", &problem);
    *stack = (ogmct_dataset){stack->name, 3, 20, 50, 3, {OGMCT_UNSIGNED, 32}, .read = read_counted};
    stack = ogmct_transposed(stack, 5, 45, &problem);
    rows_read = 0;
    double values[20];
    for (size_t row = 5; row < 45; row++)
        for (size_t frame = 0; frame < 3; frame++) {
            assert_succeeds(
                stack->read(stack, frame, (ogmct_selection){row, 1, 1}, values, &problem));
            assert_near(values[19], (double)(1000001900 + 10000 * frame + row), 0);
        }
    ogmct_dataset_close(stack);
    unsetenv("TMPDIR");
    return rows_read / 60;
}

TEST(slabs_do_not_each_read_a_transposed_stack)
{
    assert_int_equal(passes_with_scratch_in("."), 3);
    assert_int_equal(passes_with_scratch_in("missing"), 40);
}

int main(void)
{
    return RUN_CASES(CASE(every_orientation_gives_the_upright_data),
                     CASE(slabs_do_not_each_read_a_transposed_stack));
}
