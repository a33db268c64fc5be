/* The arrays in the .txrm and .xrm files of Zeiss's (formerly Xradia's) microscopes. */
#ifndef OGMCT_IO_SCANNERS_XRADIA_FILE_H
#define OGMCT_IO_SCANNERS_XRADIA_FILE_H

#include "io/arrays/dataset.h"
#include "io/scanners/ole.h"

/* The parts that hold flats: one, or several from different times. */
#define OGMCT_XRADIA_FLAT "/ReferenceData"
#define OGMCT_XRADIA_FLATS "/MultiReferenceData"

/* A stream's first number; 0 and NaN if there is none. */
size_t ogmct_xradia_integer(ogmct_ole *file, const char *name);
double ogmct_xradia_number(ogmct_ole *file, const char *name);

/* Its first `count` numbers, for the caller to free; or NULL if there are fewer. */
double *ogmct_xradia_numbers(ogmct_ole *file, const char *name, size_t count);

/* Of the frames, if `part` is NULL, or of those flats. */
size_t ogmct_xradia_frames(ogmct_ole *file, const char *part);

/* Likewise. Any other part is a stream with a number for each frame. */
ogmct_dataset *ogmct_xradia_open(const char *path, const char *part, ogmct_error *error);

#endif
