/* NRRD, as ITK and 3D Slicer read it: one file, with lengths in millimetres. */
#ifndef OGMCT_IO_VOLUMES_NRRD_WRITER_H
#define OGMCT_IO_VOLUMES_NRRD_WRITER_H

#include "io/arrays/pages.h"

/* An ogmct_writer for ogmct_pages, which end the file. */
bool ogmct_nrrd_write(FILE *stream, const void *pages, ogmct_error *error);

#endif
