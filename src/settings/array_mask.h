/* Marks values as missing in the array that a key holds. */
#ifndef OGMCT_SETTINGS_ARRAY_MASK_H
#define OGMCT_SETTINGS_ARRAY_MASK_H

#include "settings/settings.h"

/* The mask has the array's shape, and a byte other than 0 for each missing value. It is borrowed as
 * long as the array is. */
bool ogmct_settings_mask_array(ogmct_settings *settings, const char *name, const void *is_masked,
                               const size_t shape[3], ogmct_error *error);

#endif
