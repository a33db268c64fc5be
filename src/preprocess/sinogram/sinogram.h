/* Line integrals in memory. A bad one is NaN, until it has been given a weight of 0. */
#ifndef OGMCT_PREPROCESS_SINOGRAM_SINOGRAM_H
#define OGMCT_PREPROCESS_SINOGRAM_SINOGRAM_H

#include "base/error.h"
#include "geometry/geometry.h"

/* One detector row through all views. */
typedef struct {
    float *values; /* [view][column] */
    size_t views, columns;
} ogmct_sinogram;

static inline ogmct_sinogram ogmct_sinogram_of(const ogmct_geometry *geometry, float *sinograms,
                                               size_t row)
{
    return (ogmct_sinogram){sinograms + row * ogmct_ray_count(geometry), geometry->views,
                            geometry->columns};
}

/* Every row's views, one after the other. */
static inline ogmct_sinogram ogmct_all_sinograms(const ogmct_geometry *geometry,
                                                 const float *sinograms)
{
    return (ogmct_sinogram){(float *)sinograms, geometry->rows * geometry->views,
                            geometry->columns};
}

typedef struct {
    ogmct_geometry geometry;
    float *data, *weights; /* [row][view][column] */
} ogmct_measurements;

/* All zeros. On failure too, `rows` is to be released. */
bool ogmct_measurements_allocate(ogmct_measurements *rows, ogmct_geometry geometry,
                                 ogmct_error *error);
void ogmct_measurements_release(ogmct_measurements *rows);

/* A narrower detector shows too little for anything to be estimated from its rows. */
enum { OGMCT_FEWEST_COLUMNS = 16 };

#endif
