/* Registers neighbouring parts of a stack, by coarse FDKs of the slices that both see. */
#ifndef OGMCT_ESTIMATE_JOINS_H
#define OGMCT_ESTIMATE_JOINS_H

#include "preprocess/loader.h"

/* Where a part stands against the one before it. */
typedef struct {
    double step;       /* from that one's orbit to its own, along z */
    double x, y, turn; /* by which its object has moved: lengths, and radians from x towards y */
} ogmct_join_fit;

/* Each part is a circle. `joins` has one for each part but the first. They come with the recorded
 * steps, which may all have the wrong sign. What the data do not clearly speak against stays. */
bool ogmct_fit_joins(ogmct_context *context, const ogmct_loader *parts, size_t count,
                     ogmct_join_fit *joins);

/* The most memory that it takes, for so many parts like that one. */
double ogmct_joins_bytes(const ogmct_loader *part, size_t count);

#endif
