/* The files of a measured scan, open but not yet read. They come transposed and flipped as the
 * options say. */
#ifndef OGMCT_SCAN_FRAMES_H
#define OGMCT_SCAN_FRAMES_H

#include "scan/options.h"

typedef struct {
    ogmct_dataset *projections;
    ogmct_dataset *flats, *darks; /* may be NULL */
    double *keys;                 /* the image key of each frame in the file, or NULL */
    size_t key_count;
} ogmct_frames;

/* Borrows the options. On failure too, `frames` is to be released. */
bool ogmct_frames_open(ogmct_context *context, const ogmct_frame_options *options,
                       ogmct_frames *frames);
void ogmct_frames_release(ogmct_frames *frames);

/* Another stack with a value for each reading, for the caller to close; or NULL. */
ogmct_dataset *ogmct_open_like_projections(ogmct_context *context,
                                           const ogmct_frame_options *options,
                                           const ogmct_source *source);

/* One page is a sinogram, whatever the options say. */
bool ogmct_has_sinogram_pages(const ogmct_frame_options *options, const ogmct_dataset *stack);
ogmct_extent ogmct_extent_of(const ogmct_frame_options *options, const ogmct_dataset *stack);

#endif
