/* Files in the test's scratch directory. */
#ifndef TESTS_SUPPORT_FILES_H
#define TESTS_SUPPORT_FILES_H

#include "io/text/cost_log.h"
#include "support/check.h"

/* Each returns the path. */
const char *write_bytes(const char *path, const void *bytes, size_t size);
const char *write_text(const char *path, const char *text);

/* `type` and `shape` are as in NumPy: "<f4", "(3, 4)". */
const char *write_npy(const char *path, const char *type, const char *shape, const void *bytes,
                      size_t size);
const char *write_floats(const char *path, size_t rows, size_t columns, const float *values);

/* `size` may be NULL. A zero follows the content. */
char *read_bytes(const char *path, size_t *size);
bool exists(const char *path);
bool is_same_content(const char *a, const char *b);

typedef struct {
    size_t frames, rows, columns, count;
    float *values;
} array;

array read_array(const char *path);
ogmct_cost_log read_log(const char *path);

/* The number at a path such as "methods.ogm1.cost". */
double read_json_number(const char *file, const char *path);

enum { SKIPPED = 77 };

/* The measured scans are in OGMCT_TEST_DATA, or in ../shared/data beside the source. */
bool has_measured_data(void);
const char *measured(const char *name);

#endif
