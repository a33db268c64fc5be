/* `fast` on a circular orbit, only as far as an estimate needs. */
#ifndef OGMCT_MODEL_ROUGH_SOLVE_H
#define OGMCT_MODEL_ROUGH_SOLVE_H

#include "model/cost.h"
#include "optim/box.h"

/* Takes the image on from where it is. Where only its projections matter, `noise` is the
 * deviation of √w × a ray's; else 0. */
bool ogmct_solve_roughly(ogmct_cost *cost, ogmct_box box, double noise, float *image,
                         ogmct_error *error);

/* Besides the image and the terms. It includes the cost's own. */
double ogmct_rough_solve_bytes(const ogmct_geometry *geometry);

#endif
