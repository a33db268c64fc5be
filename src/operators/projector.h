/* The system matrix A and its transpose, computed as needed. A holds lengths.
 * Images are [slice][row][column] and sinograms [row][view][column]. Pixels outside the mask
 * are read as 0 and written as 0. No result depends on the number of threads. */
#ifndef OGMCT_OPERATORS_PROJECTOR_H
#define OGMCT_OPERATORS_PROJECTOR_H

#include "operators/processor.h"
#include "operators/subset_order.h"

/* The direct one is defined in bundle.h if all views are upright, and else in oblique/patch.h. The
 * next, in fourier/, is for any beam on a circle. A device has the direct one's
 * matrix; its arrays are the host's, as device.h says. */
typedef enum { OGMCT_DIRECT, OGMCT_FOURIER, OGMCT_ON_DEVICE } ogmct_projector_kind;

/* Holds working memory, so it serves one call at a time. */
typedef struct ogmct_projector ogmct_projector;

/* For the CPU; the first makes a direct one. All borrow the geometry. A fan's source must lie
 * outside the image's corners, its detector within 90° of the central ray, and its bins within
 * OGMCT_WIDEST_BIN. */
ogmct_projector *ogmct_projector_create(const ogmct_geometry *geometry, const ogmct_kernel *kernel,
                                        ogmct_error *error);
ogmct_projector *ogmct_projector_create_of_kind(const ogmct_geometry *geometry,
                                                const ogmct_kernel *kernel,
                                                ogmct_projector_kind kind, ogmct_error *error);
/* A direct one, for ordered subsets. In any other, all views are subset 0. */
ogmct_projector *ogmct_projector_create_on(const ogmct_geometry *geometry,
                                           ogmct_processor processor, size_t subsets,
                                           ogmct_error *error);
/* On the other's device, or else of that kind. Its slices may be no larger than the other's. */
ogmct_projector *ogmct_projector_create_beside(const ogmct_projector *other,
                                               const ogmct_geometry *geometry,
                                               ogmct_projector_kind kind, ogmct_error *error);
void ogmct_projector_destroy(ogmct_projector *projector);

/* About how much memory one takes. */
double ogmct_projector_bytes(const ogmct_geometry *geometry, ogmct_projector_kind kind,
                             size_t subsets);

/* About how long a pass takes, in passes over a single slice. */
size_t ogmct_projector_effort(const ogmct_geometry *geometry, ogmct_projector_kind kind);

const ogmct_geometry *ogmct_projector_geometry(const ogmct_projector *projector);
const ogmct_processor *ogmct_projector_processor(const ogmct_projector *projector);

/* Of its images, on a device. */
ogmct_tiling ogmct_projector_tiling(const ogmct_projector *projector);

/* sinograms = A image */
void ogmct_project(ogmct_projector *projector, const float *image, float *sinograms);

/* image = Aᵀ sinograms */
void ogmct_back_project(ogmct_projector *projector, const float *sinograms, float *image);

const ogmct_view_subsets *ogmct_projector_subsets(const ogmct_projector *projector);

/* On the subset's compact sinograms. */
void ogmct_project_subset(ogmct_projector *projector, size_t subset, const float *image,
                          float *sinograms);
void ogmct_back_project_subset(ogmct_projector *projector, size_t subset, const float *sinograms,
                               float *image);

/* FBP's back projection: each pixel sums, over the views, the mean of the values in its shadow.
 * In a fan or a cone each term is divided by the pixel's squared distance from the source, within
 * the plane of the orbit. The views must be upright. */
void ogmct_fbp_back_project(ogmct_projector *projector, const float *sinograms, float *image);

/* In pixels: a ray that is shorter than this within some region misses it, but for rounding. */
#define OGMCT_GRAZING_LENGTH 0.01

#endif
