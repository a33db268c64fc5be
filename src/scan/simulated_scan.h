/* The phantom that the settings name, be it shapes or an image, and its simulated scan. */
#ifndef OGMCT_SCAN_SIMULATED_SCAN_H
#define OGMCT_SCAN_SIMULATED_SCAN_H

#include "output/directory.h"
#include "phantom/shapes.h"
#include "prepare/normalise.h"
#include "scan/layout.h"

typedef struct {
    ogmct_shapes shapes;
    float *picture; /* padded to a square; NULL for shapes */
    size_t side;
    double pixel;
} ogmct_specimen;

/* On failure too, `specimen` is to be released. */
bool ogmct_specimen_read(ogmct_task *task, ogmct_specimen *specimen);
void ogmct_specimen_release(ogmct_specimen *specimen);

/* Gives it its size and values. To be called once, before the two below. */
bool ogmct_specimen_fit(ogmct_task *task, ogmct_specimen *specimen, const ogmct_geometry *geometry);

/* Overwrites those slices of the layout's image. A picture is the same in all of them. */
bool ogmct_specimen_draw(ogmct_task *task, const ogmct_specimen *specimen,
                         const ogmct_layout *layout, ogmct_range slices, float *image);

/* Overwrites the sinograms of those rows of the detector, with their noise. `tallies` has one for
 * each row of the detector. */
bool ogmct_specimen_scan(ogmct_task *task, const ogmct_specimen *specimen,
                         const ogmct_layout *layout, ogmct_selection rows, float *sinograms,
                         ogmct_tally *tallies);

#endif
