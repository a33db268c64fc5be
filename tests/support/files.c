#include "support/files.h"

#include "io/locator.h"

#include <jansson.h>
#include <sys/stat.h>

const char *write_bytes(const char *path, const void *bytes, size_t size)
{
    FILE *stream = fopen(path, "wb");
    require(stream, "cannot create %s", path);
    assert_int_equal(fwrite(bytes, 1, size, stream), size);
    assert_int_equal(fclose(stream), 0);
    return path;
}

const char *write_text(const char *path, const char *text)
{
    return write_bytes(path, text, strlen(text));
}

const char *write_npy(const char *path, const char *type, const char *shape, const void *bytes,
                      size_t size)
{
    enum { HEADER = 128 };
    char *file = keep(malloc(HEADER + size + 1));
    memcpy(file, "\x93NUMPY\x01\x00\x76\x00", 11);
    snprintf(file + 10, HEADER - 9, "%-117s\n",
             text_of("{'descr': '%s', 'fortran_order': False, 'shape': %s, }", type, shape));
    memcpy(file + HEADER, bytes, size);
    return write_bytes(path, file, HEADER + size);
}

const char *write_floats(const char *path, size_t rows, size_t columns, const float *values)
{
    return write_npy(path, "=f4", text_of("(%zu, %zu)", rows, columns), values,
                     rows * columns * sizeof *values);
}

char *read_bytes(const char *path, size_t *size)
{
    struct stat status;
    require(stat(path, &status) == 0, "%s does not exist", path);
    char *bytes = keep(calloc((size_t)status.st_size + 1, 1));
    FILE *stream = fopen(path, "rb");
    require(stream, "cannot open %s", path);
    size_t count = fread(bytes, 1, (size_t)status.st_size, stream);
    fclose(stream);
    if (size)
        *size = count;
    return bytes;
}

bool exists(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0;
}

bool is_same_content(const char *a, const char *b)
{
    size_t a_size, b_size;
    const char *a_bytes = read_bytes(a, &a_size), *b_bytes = read_bytes(b, &b_size);
    return a_size == b_size && memcmp(a_bytes, b_bytes, a_size) == 0;
}

array read_array(const char *path)
{
    ogmct_dataset *dataset = ogmct_dataset_open(path, NULL, &problem);
    assert_succeeds(dataset);
    size_t frame_size = dataset->rows * dataset->columns, count = dataset->frames * frame_size;
    array read = {dataset->frames, dataset->rows, dataset->columns, count, new_floats(count)};
    for (size_t frame = 0; frame < read.frames; frame++)
        assert_succeeds(ogmct_dataset_read_floats(dataset, frame, ogmct_select_all(read.rows),
                                                  read.values + frame * frame_size, read.columns,
                                                  &problem));
    ogmct_dataset_close(dataset);
    return read;
}

ogmct_cost_log read_log(const char *path)
{
    ogmct_cost_log log;
    assert_succeeds(ogmct_cost_log_read(path, &log, &problem));
    keep(log.rows);
    return log;
}

double read_json_number(const char *file, const char *path)
{
    json_t *root = json_load_file(file, 0, NULL), *node = root;
    char *rest;
    for (char *key = strtok_r(text_of("%s", path), ".", &rest); key;
         key = strtok_r(NULL, ".", &rest))
        node = json_is_array(node) ? json_array_get(node, strtoul(key, NULL, 10))
                                   : json_object_get(node, key);
    require(json_is_number(node), "%s has no number at %s", file, path);
    double number = json_number_value(node);
    json_decref(root);
    return number;
}

static const char *data_folder(void)
{
    const char *folder = getenv("OGMCT_TEST_DATA");
    return folder ? folder : SOURCE_DIR "/../shared/data";
}

bool has_measured_data(void)
{
    if (!exists(data_folder()))
        printf("skipped: there are no measured scans in %s\n", data_folder());
    return exists(data_folder());
}

const char *measured(const char *name)
{
    return text_of("%s/%s", data_folder(), name);
}
