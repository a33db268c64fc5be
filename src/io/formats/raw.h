/* Samples that follow each other in a file with nothing between them. */
#ifndef OGMCT_IO_FORMATS_RAW_H
#define OGMCT_IO_FORMATS_RAW_H

#include "io/arrays/dataset.h"

typedef struct {
    int rank;
    size_t shape[3];
    ogmct_sample sample; /* a standard one */
    size_t offset;       /* bytes before the first */
    bool is_fortran;     /* the first index runs fastest */
} ogmct_raw_layout;

/* Refuses a file that is too short for the layout. */
ogmct_dataset *ogmct_raw_open(const char *path, const ogmct_raw_layout *layout, ogmct_error *error);

#endif
