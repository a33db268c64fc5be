/* MRC2014, with lengths in ångströms. */
#ifndef OGMCT_IO_VOLUMES_MRC_WRITER_H
#define OGMCT_IO_VOLUMES_MRC_WRITER_H

#include "io/arrays/pages.h"

/* An ogmct_writer for ogmct_pages, which end the file. Bytes must be signed: it has no others. */
bool ogmct_mrc_write(FILE *stream, const void *pages, ogmct_error *error);

#endif
