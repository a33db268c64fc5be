/* Frames as a laboratory's scanner stores them. */
#ifndef TESTS_SUPPORT_FRAMES_H
#define TESTS_SUPPORT_FRAMES_H

#include "support/instrument.h"

/* A TIFF of counts, in which air reads 50000. */
void write_counts(const char *path, size_t rows, size_t columns, const float *line_integrals);

/* Measures the body, and writes each view with its columns reversed, numbered from 1. */
void write_mirrored_views(const ogmct_shapes *body, const ogmct_geometry *geometry,
                          const char *prefix, int digits);

#endif
