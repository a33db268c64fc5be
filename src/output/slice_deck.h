/* The slices of the report's slider, and what they are called. */
#ifndef OGMCT_OUTPUT_SLICE_DECK_H
#define OGMCT_OUTPUT_SLICE_DECK_H

#include "estimate/calibration.h"
#include "report/page.h"

/* Such as "detector row 12", for a row of the layout's geometry. */
ogmct_phrase ogmct_name_row(const ogmct_layout *layout, size_t row);

/* Such as "slice 3, detector row 12", for a kept slice. */
ogmct_phrase ogmct_name_slice(const ogmct_calibration *calibration, size_t slice);

/* The caller sets the first four fields and zeroes the rest, and then releases it. */
typedef struct {
    const ogmct_calibration *calibration;
    size_t images;
    void *source;
    /* Overwrites `pixels` with a slice of one of the images, as it is written. */
    bool (*read)(void *source, size_t image, size_t slice, float *pixels, ogmct_error *error);
    ogmct_selection slices;
    float *pixels;
    ogmct_picture picture;
} ogmct_slice_deck;

/* Evenly spaced, with the middle one among them, and so few that the page stays small. */
ogmct_deck ogmct_deck_of(ogmct_slice_deck *deck);
void ogmct_slice_deck_release(ogmct_slice_deck *deck);
double ogmct_slice_deck_bytes(const ogmct_grid *grid);

#endif
