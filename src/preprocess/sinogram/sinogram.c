#include "preprocess/sinogram/sinogram.h"

#include "base/memory.h"

#include <stdlib.h>

bool ogmct_measurements_allocate(ogmct_measurements *rows, ogmct_geometry geometry,
                                 ogmct_error *error)
{
    size_t bytes = ogmct_ray_count(&geometry) * sizeof(float);
    *rows = (ogmct_measurements){geometry, ogmct_allocate(geometry.rows, bytes, error),
                                 ogmct_allocate(geometry.rows, bytes, error)};
    return rows->data && rows->weights;
}

void ogmct_measurements_release(ogmct_measurements *rows)
{
    free(rows->data);
    free(rows->weights);
    rows->data = rows->weights = NULL;
}
