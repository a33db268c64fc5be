#include "settings/array_mask.h"

#include <string.h>

bool ogmct_settings_mask_array(ogmct_settings *settings, const char *name, const void *is_masked,
                               const size_t shape[3], ogmct_error *error)
{
    ogmct_key key;
    if (!ogmct_find_key(name, &key, error))
        return false;
    if (key != OGMCT_DATA_PROJECTIONS && key != OGMCT_DATA_FLATS && key != OGMCT_DATA_DARKS)
        return ogmct_reject(error, "%s takes no mask; only projections, flats and darks do", name);
    ogmct_given_array *array = &settings->of[key].array;
    if (!array->values || memcmp(array->shape, shape, sizeof array->shape) != 0)
        return ogmct_reject(error, "the mask for %s must follow an array of the same shape", name);
    array->is_masked = is_masked;
    return true;
}
