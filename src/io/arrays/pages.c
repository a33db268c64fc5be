#include "io/arrays/pages.h"

#include "base/numeric.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

ogmct_value_scale ogmct_fit_value_scale(double low, double high)
{
    return (ogmct_value_scale){high > low ? (high - low) / UINT16_MAX : 1, low};
}

bool ogmct_is_all_finite(const float *values, size_t size)
{
    size_t finite = 0;
    for (size_t i = 0; i < size; i++)
        finite += isfinite(values[i]) != 0;
    return finite == size;
}

bool ogmct_encode_page(const ogmct_pages *pages, size_t index, float *page, ogmct_error *error)
{
    size_t size = pages->rows * pages->columns;
    if (!pages->fetch(pages->context, index, page, error))
        return false;
    if (!ogmct_is_all_finite(page, size))
        return ogmct_fail(error, "it would have values that are not finite");
    ogmct_value_scale calibration = pages->calibration;
    for (size_t i = 0; calibration.scale > 0 && i < size; i++) {
        uint16_t stored = (uint16_t)ogmct_clamp(
            (page[i] - calibration.offset) / calibration.scale + 0.5, 0, UINT16_MAX);
        memcpy((char *)page + i * sizeof stored, &stored, sizeof stored);
    }
    return true;
}
