/* The files of a measured scan, open but not yet read. They come transposed and flipped as the
 * options say. */
#ifndef OGMCT_SOURCE_FRAMES_H
#define OGMCT_SOURCE_FRAMES_H

#include "source/options.h"

#include <stdint.h>

typedef struct {
    ogmct_dataset *projections;
    ogmct_dataset *flats, *darks; /* may be NULL */
    double *keys;                 /* the image key of each frame in the file, or NULL */
    size_t key_count;
    bool *is_flat_dropped, *is_dark_dropped; /* for each exposure; NULL if none is */
} ogmct_frames;

/* Borrows the options. On failure too, `frames` is to be released. */
bool ogmct_frames_open(ogmct_context *context, const ogmct_frame_options *options,
                       ogmct_frames *frames);
void ogmct_frames_release(ogmct_frames *frames);

/* Another stack with a value for each reading, for the caller to close; or NULL. */
ogmct_dataset *ogmct_open_like_projections(ogmct_context *context,
                                           const ogmct_frame_options *options,
                                           const ogmct_input *input);

/* Whether a source is the one that the scanner's file names, by whatever path. */
bool ogmct_is_recorded(const ogmct_input *input, const ogmct_locator *recorded);

/* From a list with a value for every frame, or just for the projections: those of the `count`
 * frames that have that image key, for the caller to free; or NULL. */
double *ogmct_values_for(const ogmct_frames *frames, const ogmct_locator *list, int key,
                         size_t count, ogmct_phrase *unit, ogmct_error *error);

/* One page is a sinogram, whatever the options say. */
bool ogmct_has_sinogram_pages(const ogmct_frame_options *options, const ogmct_dataset *stack);
ogmct_extent ogmct_extent_of(const ogmct_frame_options *options, const ogmct_dataset *stack);

/* Tells one scan from another by a few rows of one frame, whatever is selected. */
bool ogmct_identify_scan(ogmct_dataset *projections, uint32_t *identity, ogmct_error *error);

#endif
