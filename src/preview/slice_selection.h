/* Which slices, and which part of one, show the most. */
#ifndef OGMCT_PREVIEW_SLICE_SELECTION_H
#define OGMCT_PREVIEW_SLICE_SELECTION_H

#include "preprocess/pipeline.h"
#include "report/picture.h"

/* Up to three slices of a stack, spread over the rows that have a shadow. */
enum { OGMCT_MOST_SELECTED_SLICES = 3 };
bool ogmct_select_slices(ogmct_context *context, const ogmct_loader *loader,
                         ogmct_selection *slices);

/* As parts of a picture's width and height. */
typedef struct {
    double left, top, width, height;
} ogmct_detail;

/* Small enough to be shown pixel for pixel, and with the strongest edges. */
ogmct_detail ogmct_find_detail(const ogmct_picture *picture);

/* The caller frees the values, on failure too. */
bool ogmct_cut_out(const ogmct_picture *picture, ogmct_detail detail, ogmct_picture *part,
                   ogmct_error *error);

#endif
