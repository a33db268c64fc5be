/* The names of the folders that a batch's scans are written into. */
#ifndef OGMCT_OUTPUT_BATCH_NAMES_H
#define OGMCT_OUTPUT_BATCH_NAMES_H

#include "report/batch_page.h"

/* Gives each row a new string as its name: that of its scan's file, without the ending. Where names
 * would be alike, in any letter case, those of the folders above come first; failing that, a number
 * follows. On failure too, the names are to be freed. */
bool ogmct_name_scans(ogmct_batch_row *rows, size_t count, ogmct_error *error);

#endif
