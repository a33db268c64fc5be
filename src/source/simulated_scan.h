/* A phantom, be it shapes or an image, and its simulated scan. */
#ifndef OGMCT_SOURCE_SIMULATED_SCAN_H
#define OGMCT_SOURCE_SIMULATED_SCAN_H

#include "phantom/shapes.h"
#include "source/layout.h"
#include "source/tally.h"

typedef struct {
    const ogmct_phantom_options *options;
    ogmct_shapes shapes;
    float *picture; /* padded to a square; NULL for shapes */
    size_t side;
    double width;
} ogmct_phantom;

/* Borrows the options. On failure too, `phantom` is to be released. */
bool ogmct_phantom_read(const ogmct_phantom_options *options, const ogmct_budget *budget,
                        ogmct_phantom *phantom, ogmct_error *error);
void ogmct_phantom_release(ogmct_phantom *phantom);

/* Gives it its size and values. To be called once, before the two below. */
bool ogmct_phantom_fit(ogmct_phantom *phantom, const ogmct_geometry *geometry, bool is_scanned,
                       ogmct_error *error);

/* Overwrites those slices of the layout's image. A picture is the same in all of them. */
bool ogmct_phantom_draw(const ogmct_phantom *phantom, const ogmct_layout *layout,
                        ogmct_range slices, float *image, ogmct_error *error);

/* Overwrites the sinograms of those rows of the detector, with their noise. `tallies` has one for
 * each of them. */
bool ogmct_phantom_scan(ogmct_context *context, const ogmct_phantom *phantom,
                        const ogmct_layout *layout, ogmct_selection rows, float *sinograms,
                        ogmct_tally *tallies);

#endif
