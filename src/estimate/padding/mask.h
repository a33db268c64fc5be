/* A mask from a file, and what is solved for beyond it. */
#ifndef OGMCT_ESTIMATE_PADDING_MASK_H
#define OGMCT_ESTIMATE_PADDING_MASK_H

#include "estimate/options.h"
#include "io/arrays/dataset.h"

/* Reads a mask or a start, a slice at a time. */
typedef struct {
    const ogmct_input *input;
    ogmct_dataset *file;
    float *slice; /* that was read last */
    size_t index;
} ogmct_slice_reader;

/* A mask may have one slice for all. On failure too, `reader` is to be closed. */
bool ogmct_slice_reader_open(ogmct_slice_reader *reader, const ogmct_input *input, bool is_mask,
                             ogmct_geometry shape, ogmct_error *error);
void ogmct_slice_reader_close(ogmct_slice_reader *reader);

/* Beyond the file's last slice, that one stands in. */
bool ogmct_slice_reader_seek(ogmct_slice_reader *reader, size_t index, ogmct_error *error);

/* Of one slice of a mask. Lengths are in pixels, from the axis along the image's rows and down
 * its columns. */
typedef struct {
    double rim; /* half the side of the enclosing square */
    bool meets_rim;
    double normal[2]; /* to the direction in which the mask is longest */
    double
        faces[2]; /* its extent along that normal; empty unless it is a slab that meets the rim */
} ogmct_outline;

ogmct_outline ogmct_outline_of(const ogmct_geometry *kept, const float *values);

/* Whether that support takes in anything within `slack` of a point, apart from the mask itself. */
bool ogmct_adds_point(ogmct_support_kind support, const ogmct_outline *outline, double x, double y,
                      double slack);

#endif
