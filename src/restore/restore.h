/* Gives back the features that the penalty took from an image, though the data clearly show them.
 *
 * A penalty that is strong enough to silence the noise also flattens faint spots, cracks and
 * layers. They are then in the residual. Matched filters find them in its image, and are judged
 * against the same residual with the signs of its views scrambled, which has all of the noise and
 * none of the features. docs/methods.md has the method. */
#ifndef OGMCT_RESTORE_RESTORE_H
#define OGMCT_RESTORE_RESTORE_H

#include "model/cost.h"
#include "optim/box.h"
#include "restore/circles.h"

typedef struct {
    double doubtful_weight; /* lighter rays may be wrong rather than noisy, as behind metal; or 0 */
    ogmct_ring_sizes rings;
    /* Where the image is a window in a wider one: the pixels in a slice of that, which set how
     * clear a feature must be; and whether the data still hold the detail of what lies around. */
    size_t pixels;
    bool has_exterior;
} ogmct_data_traits;

/* Adds them to an image that minimises the cost, within the box. A team's members call it together.
 * The cost forgets the point that it evaluated last. */
bool ogmct_restore_features(ogmct_cost *cost, ogmct_box box, ogmct_data_traits traits, float *image,
                            ogmct_error *error);

/* The passes of the projector, and the memory besides the image. */
enum { OGMCT_RESTORING_PASSES = 2 };
double ogmct_restoring_bytes(const ogmct_geometry *geometry);

#endif
