/* Metal outweighs the body around it in every mean, and would set its δ and β. */
#ifndef OGMCT_ESTIMATE_RADIOMETRY_METAL_H
#define OGMCT_ESTIMATE_RADIOMETRY_METAL_H

#include "model/strength.h"
#include "operators/fbp/fbp.h"
#include "preprocess/rectify.h"

/* Rows that each see one slice, and their FBP. Everything in it is borrowed. */
typedef struct {
    ogmct_projector *projector;
    ogmct_fbp_options options;
    const ogmct_measurements *rows;
    const float *fbp;
} ogmct_first_image;

/* Metal is anything that stops most of the beam, that is far denser than a body around it, and that
 * most rays through the body miss. If it sways the scales of the whole, they are replaced by those
 * that the body would have alone. */
bool ogmct_find_metal(const ogmct_first_image *first, ogmct_scales *scales, bool *has_metal,
                      ogmct_error *error);

/* The memory that it takes, besides an FBP's. */
double ogmct_metal_bytes(const ogmct_geometry *geometry);

#endif
