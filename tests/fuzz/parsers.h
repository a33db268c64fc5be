/* The parsers that this project wrote, each behind one function that reads a file and drops the
 * result. The fuzzer and the regression test both go through these. */
#ifndef TESTS_FUZZ_PARSERS_H
#define TESTS_FUZZ_PARSERS_H

#include "config/config.h"
#include "io/formats/npy.h"
#include "io/scanners/mrc_file.h"
#include "io/scanners/scanners.h"
#include "io/scanners/xradia_file.h"
#include "io/text/forms.h"
#include "io/text/mdoc.h"
#include "io/text/triangle_file.h"
#include "phantom/shape_table.h"
#include "report/comparison_table.h"

#include <stdlib.h>

static inline bool parse_config(const char *path, ogmct_error *error)
{
    ogmct_settings settings;
    bool is_read =
        ogmct_settings_preset(&settings, error) && ogmct_config_read(&settings, path, error);
    ogmct_settings_release(&settings);
    return is_read;
}

static inline bool parse_angles(const char *path, ogmct_error *error)
{
    double *angles = ogmct_read_columns(path, &ogmct_angle_form, &(size_t){0}, error);
    free(angles);
    return angles != NULL;
}

static inline bool parse_vectors(const char *path, ogmct_error *error)
{
    double *numbers = ogmct_read_columns(path, &ogmct_vector_form, &(size_t){0}, error);
    free(numbers);
    return numbers != NULL;
}

static inline bool parse_coefficients(const char *path, ogmct_error *error)
{
    double *values = ogmct_triangle_read(path, &(size_t){0}, error);
    free(values);
    return values != NULL;
}

static inline bool parse_phantom(const char *path, ogmct_error *error)
{
    ogmct_shapes shapes;
    float slice[16];
    bool is_read = ogmct_shape_table_read(path, &shapes, error);
    if (is_read)
        ogmct_shapes_fit(&shapes, 4, 1);
    is_read = is_read &&
              ogmct_shapes_draw(
                  &shapes,
                  &(ogmct_geometry){.rows = 1, .row_pitch = 1, .width = 4, .height = 4, .pixel = 1},
                  slice, error);
    free(shapes.items);
    return is_read;
}

static inline bool read_last_row(ogmct_dataset *array, ogmct_error *error)
{
    double *row = array ? malloc(array->columns * sizeof *row) : NULL;
    bool is_read = row && array->read(array, array->frames - 1,
                                      (ogmct_selection){array->rows - 1, 1, 1}, row, error);
    free(row);
    ogmct_dataset_close(array);
    return is_read;
}

static inline bool parse_npy(const char *path, ogmct_error *error)
{
    return read_last_row(ogmct_npy_open(path, error), error);
}

static inline bool parse_mdoc(const char *path, ogmct_error *error)
{
    double *angles = ogmct_read_mdoc_angles(path, &(size_t){0}, error);
    free(angles);
    return angles != NULL;
}

/* What is read is also plotted, since odd numbers show only there. */
static inline bool parse_log(const char *path, ogmct_error *error)
{
    char label[] = "log";
    ogmct_curve curve = {.label = label};
    FILE *nowhere = fopen("/dev/null", "w");
    bool is_read = ogmct_cost_log_read(path, &curve.log, error);
    if (is_read && nowhere) {
        ogmct_convergence convergence = {&curve, 1, ogmct_estimate_minimum(&curve, 1)};
        ogmct_convergence_plot(nowhere, &convergence, error);
        ogmct_comparison_table(nowhere, &convergence, &(double){0.1}, 1);
    }
    if (nowhere)
        fclose(nowhere);
    free(curve.log.rows);
    return is_read;
}

extern const ogmct_scanner ogmct_nikon, ogmct_skyscan, ogmct_waygate, ogmct_tilt_series,
    ogmct_zeiss;

static inline bool parse_sidecar(const ogmct_scanner *scanner, const char *path, ogmct_error *error)
{
    ogmct_description scan = ogmct_blank_description();
    return scanner->describe(path, NULL, &scan, error);
}

static inline bool parse_xtekct(const char *path, ogmct_error *error)
{
    return parse_sidecar(&ogmct_nikon, path, error);
}

static inline bool parse_skyscan(const char *path, ogmct_error *error)
{
    return parse_sidecar(&ogmct_skyscan, path, error);
}

static inline bool parse_pca(const char *path, ogmct_error *error)
{
    return parse_sidecar(&ogmct_waygate, path, error);
}

static inline bool parse_mrc(const char *path, ogmct_error *error)
{
    return parse_sidecar(&ogmct_tilt_series, path, error) &&
           read_last_row(ogmct_mrc_open(path, NULL, error), error);
}

static inline bool parse_zeiss(const char *path, ogmct_error *error)
{
    return parse_sidecar(&ogmct_zeiss, path, error) &&
           read_last_row(ogmct_xradia_open(path, NULL, error), error) &&
           read_last_row(ogmct_xradia_open(path, OGMCT_XRADIA_FLATS, error), error);
}

/* Each has a folder of inputs, under its name, in corpus/. */
static const struct {
    const char *name;
    bool (*parse)(const char *path, ogmct_error *error);
} parsers[] = {{"vectors", parse_vectors}, {"config", parse_config},
               {"angles", parse_angles},   {"coefficients", parse_coefficients},
               {"phantom", parse_phantom}, {"npy", parse_npy},
               {"log", parse_log},         {"xtekct", parse_xtekct},
               {"skyscan", parse_skyscan}, {"pca", parse_pca},
               {"mrc", parse_mrc},         {"mdoc", parse_mdoc},
               {"zeiss", parse_zeiss}};

#endif
