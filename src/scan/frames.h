/* The files of a measured scan, open but not yet read. */
#ifndef OGMCT_SCAN_FRAMES_H
#define OGMCT_SCAN_FRAMES_H

#include "io/formats/raw.h"
#include "output/directory.h"

typedef struct {
    ogmct_dataset *projections;
    ogmct_dataset *flats, *darks; /* may be NULL */
    double *keys;                 /* the image key of each frame in the file, or NULL */
    size_t key_count;
    const char *layout;   /* the name of a self-describing file's, or NULL */
    ogmct_raw_layout raw; /* of rank 0 unless the settings state one */
} ogmct_source;

/* Opens data.projections and what goes with it. What a self-describing file says fills in the
 * settings that the user left out. On failure too, `source` is to be released; it must not move
 * until then. */
bool ogmct_source_open(ogmct_task *task, ogmct_source *source);
void ogmct_source_release(ogmct_source *source);

/* A list of numbers from a text file or from an array, for the caller to free; or NULL. `unit` gets
 * the one that the file names, or "". */
double *ogmct_read_list(ogmct_task *task, ogmct_key key, size_t *count, ogmct_phrase *unit);

#endif
