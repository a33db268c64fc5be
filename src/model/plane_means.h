/* A feature that spans several slices or rows may be clear only in their mean. */
#ifndef OGMCT_MODEL_PLANE_MEANS_H
#define OGMCT_MODEL_PLANE_MEANS_H

#include <stddef.h>

/* Three means of three make nearly a Gaussian, with a deviation of 1.4 planes. It reaches as many
 * planes to each side. */
enum { OGMCT_SMOOTHINGS = 3 };
/* A plain mean of so many has as little noise. */
#define OGMCT_PLANES_AVERAGED (27.0 * 27 / 141)

/* One of those means, in place. At an end with NULL beyond it, the last plane stands in. */
void ogmct_smooth_planes(float *planes, size_t size, size_t count, const float *below,
                         const float *above);

#endif
