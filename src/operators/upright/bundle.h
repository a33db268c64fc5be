/* The system matrix A in the form that the kernels use. The model is distance-driven.
 *
 * A ray is followed across the image's rows or across its columns, whichever it meets more
 * squarely; call those its lines. A bundle is the neighbouring rays of one view that share their
 * lines: a parallel view is one bundle, and a fan is up to three. A ray's label t says where it
 * crosses line l, in pixels from the start of that line:
 *
 *     position = base(l) + t depth(l)
 *
 * Detector bins and the pixels of one line are then two partitions of the t axis, and
 *
 *     A[bin, pixel] = gain(bin) × their overlap in t,
 *
 * where the gain is the ray's length within a line over the bin's width in t. */
#ifndef OGMCT_OPERATORS_UPRIGHT_BUNDLE_H
#define OGMCT_OPERATORS_UPRIGHT_BUNDLE_H

#include "base/error.h"
#include "base/numeric.h"
#include "geometry/geometry.h"

#include <math.h>

/* A wider bin could have an edge that runs almost along its lines. */
#define OGMCT_WIDEST_BIN (30 * OGMCT_DEGREE)

typedef struct {
    ogmct_beam beam;
    size_t view;
    size_t subset;        /* of its view */
    bool crosses_columns; /* the lines are the image's columns */
    size_t bins;          /* numbered by rising t, which may be against the detector's order */
    size_t first_ray;     /* bin 0's index in the projections */
    bool is_reversed;

    /* In parallel beam t counts bins. In a fan it is the ray's slope, base is the position of the
     * source, and depth is the distance from the source to the line. */
    double base, base_step, depth, depth_step;
    double least_depth; /* no ray meets the image on a line of less depth */

    const double *edges; /* bins + 1 values of t; 16 more may be read */
    const float *gains;  /* gain(bin) = gain_scale × gains[bin] */
    double gain_scale;

    /* A fan's central ray: its direction against the lines, and where it lands, in bins. */
    double sine, cosine, center;
    double focal_length; /* source to detector, in bins */

    /* Where rays cross slices: the same length in rows (in parallel beam, the rows in a slice), and
     * the row and the slice at the height of the source. */
    double focal_rows, center_row, center_slice;
} ogmct_bundle;

/* Every bundle of a scan, by subset. A circle has those that cross rows first in each, and other
 * orbits go by the views, since neighbours see the same slices. */
typedef struct {
    ogmct_bundle *items;
    size_t count;
    double *edges;
    float *gains;
} ogmct_bundles;

/* Every view must be upright. `subsets` gives each view's, or is NULL to put all in subset 0. On
 * failure too, `bundles` is to be released. */
bool ogmct_bundles_build(ogmct_bundles *bundles, const ogmct_geometry *geometry,
                         const size_t *subsets, ogmct_error *error);
void ogmct_bundles_release(ogmct_bundles *bundles);

ogmct_range ogmct_bundles_of_subset(const ogmct_bundles *bundles, size_t subset);

/* From `first` on, up to `most` bundles that are in one subset and cross the same lines. */
ogmct_range ogmct_bundles_alike(const ogmct_bundles *bundles, size_t first, size_t most);

static inline size_t ogmct_bundle_ray(const ogmct_bundle *bundle, size_t bin)
{
    return bundle->is_reversed ? bundle->first_ray - bin : bundle->first_ray + bin;
}

/* FBP's back projection takes this in place of a bin's gain. A pixel's overlaps add up to 1 /
 * depth. In a fan the kernels divide by the depth once more, and depth² (1 + t²) is the squared
 * distance to the source, in pixels. */
static inline double ogmct_fbp_gain(const ogmct_bundle *bundle, size_t bin, double pixel)
{
    double t = (bundle->edges[bin] + bundle->edges[bin + 1]) / 2;
    return bundle->beam == OGMCT_PARALLEL ? bundle->depth : 1 / ((1 + t * t) * pixel * pixel);
}

/* As ogmct_squared_climb. */
static inline double ogmct_bundle_climb(const ogmct_bundle *bundle, size_t bin)
{
    if (!ogmct_is_cone(bundle->beam))
        return 0;
    double aside = ogmct_is_curved(bundle->beam)
                       ? 0
                       : ((double)bin + 0.5 - bundle->center) / bundle->focal_length;
    return 1 / (bundle->focal_rows * bundle->focal_rows * (1 + aside * aside));
}

static inline double ogmct_bundle_base(const ogmct_bundle *bundle, double line)
{
    return bundle->base + bundle->base_step * line;
}

static inline double ogmct_bundle_depth(const ogmct_bundle *bundle, double line)
{
    return bundle->depth + bundle->depth_step * line;
}

/* How far the ray t moves along the lines from one line to the next. */
static inline double ogmct_bundle_lean(const ogmct_bundle *bundle, double t)
{
    return bundle->base_step + t * bundle->depth_step;
}

/* The bundle's ray that passes nearest to `position` on `line`. */
static inline double ogmct_bundle_label(const ogmct_bundle *bundle, double line, double position)
{
    double depth = ogmct_max(ogmct_bundle_depth(bundle, line), bundle->least_depth);
    double t = (position - ogmct_bundle_base(bundle, line)) / depth;
    return ogmct_clamp(t, bundle->edges[0], bundle->edges[bundle->bins]);
}

/* Where the ray t lands, in bins: the inverse of `edges`. */
static inline double ogmct_bundle_landing(const ogmct_bundle *bundle, double t)
{
    if (bundle->beam == OGMCT_PARALLEL)
        return t;
    double tangent = (t * bundle->cosine - bundle->sine) / (bundle->cosine + t * bundle->sine);
    return bundle->center +
           bundle->focal_length * (ogmct_is_curved(bundle->beam) ? atan(tangent) : tangent);
}

/* The bin in which the ray t lands, or the nearest. */
static inline size_t ogmct_bundle_bin(const ogmct_bundle *bundle, double t)
{
    return (size_t)ogmct_clamp(ogmct_bundle_landing(bundle, t), 0, (double)bundle->bins - 1);
}

#endif
