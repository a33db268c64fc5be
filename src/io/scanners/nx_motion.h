/* How an NXtomo entry's detector is turned, and how its sample moves. */
#ifndef OGMCT_IO_SCANNERS_NX_MOTION_H
#define OGMCT_IO_SCANNERS_NX_MOTION_H

#include "io/scanners/hdf5_layout.h"

/* `keys` are the frames' image keys, if any. The description has its pitch already. */
void ogmct_read_nx_motion(ogmct_hdf5_group entry, ogmct_hdf5_numbers keys, ogmct_description *scan);

#endif
