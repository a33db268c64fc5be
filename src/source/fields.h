/* The mean flat and dark fields of a scan. */
#ifndef OGMCT_SOURCE_FIELDS_H
#define OGMCT_SOURCE_FIELDS_H

#include "io/arrays/dataset.h"
#include "source/layout.h"

/* Rejects frames that do not fit the detector. `frames` may be NULL, and `key` names them. */
bool ogmct_check_field(const char *key, const ogmct_dataset *frames, const ogmct_layout *layout,
                       bool has_sinogram_pages, ogmct_error *error);

/* Whether each frame is an image of the detector. Otherwise, as with sinograms, it is one detector
 * row's exposures. */
bool ogmct_has_images(const ogmct_dataset *frames, const ogmct_layout *layout);

/* 0 for NULL. */
size_t ogmct_exposure_count(const ogmct_dataset *frames, const ogmct_layout *layout);

/* Some of the exposures among flats or darks. */
typedef struct {
    const char *key;
    ogmct_dataset *frames;
    const bool *is_dropped; /* may be NULL */
    ogmct_range exposures;
} ogmct_field;

/* Overwrites mean[row][column], for the rows selected. A stray hit in one frame is left out. */
bool ogmct_average_field(ogmct_field field, const ogmct_layout *layout, float *mean,
                         ogmct_error *error);

/* The same for all flats and all darks. Where the scan has none, that mean is left as it is. */
bool ogmct_read_mean_fields(const ogmct_frames *frames, const ogmct_layout *layout, float *flat,
                            float *dark, ogmct_error *error);

#endif
