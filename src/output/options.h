/* Where results go, and in what form. Everything in it is borrowed. */
#ifndef OGMCT_OUTPUT_OPTIONS_H
#define OGMCT_OUTPUT_OPTIONS_H

#include "io/arrays/pages.h"
#include "output/directory.h"

/* In the order of output.format's words. */
typedef enum {
    OGMCT_ANY_FORMAT,
    OGMCT_TIFF,
    OGMCT_TIFF_FOLDER,
    OGMCT_HDF5,
    OGMCT_NRRD,
    OGMCT_MRC,
    OGMCT_ZARR,
    OGMCT_FORMAT_COUNT
} ogmct_image_format;

typedef struct {
    ogmct_directory directory;
    ogmct_image_format format;
    bool has_integers;
    ogmct_integer_type integer_type;
    ogmct_interval range; /* of the values as they are written; empty for each image's own */
    double water;         /* its attenuation, for Hounsfield units; else 0 */
    bool has_report, has_given_directory;
    bool has_sinogram_pages; /* for projections */
    const char *unit;
    const char *config_path; /* may be NULL */
    const char *title;       /* of the report; NULL for the config's name */
    bool has_given_shifts;   /* which then need no file of the run's */
    /* Only listed, in config.ini and in the report. */
    const struct ogmct_settings *settings;
} ogmct_output_options;

static inline bool ogmct_has_range(const ogmct_output_options *options)
{
    return options->range.low < options->range.high;
}

#endif
