/* The frames of a stack that have one image key. */
#ifndef OGMCT_IO_ARRAYS_KEYED_FRAMES_H
#define OGMCT_IO_ARRAYS_KEYED_FRAMES_H

#include "io/arrays/dataset.h"

enum { OGMCT_KEY_PROJECTION, OGMCT_KEY_FLAT, OGMCT_KEY_DARK };

/* Takes the stack over, on failure too. `keys` has one for each frame, and at least one is `key`.
 */
ogmct_dataset *ogmct_keyed_frames(ogmct_dataset *stack, const double *keys, int key,
                                  ogmct_error *error);

#endif
