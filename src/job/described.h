/* Settings that a self-describing scan file supplies. */
#ifndef OGMCT_JOB_DESCRIBED_H
#define OGMCT_JOB_DESCRIBED_H

#include "job/task.h"

/* If data.projections, of so many frames, is the scan in such a file, this fills in the keys that
 * the user left out and names the file's layout. Otherwise `*layout` is NULL. */
bool ogmct_adopt_description(ogmct_task *task, size_t frames, const char **layout);

#endif
