#include "estimate/radiometry/flat_noise.h"

#include "base/memory.h"
#include "base/statistics.h"
#include "source/fields.h"

#include <stdlib.h>

/* The means of the even and the odd flats, of all, and of the darks. */
enum { EVEN, ODD, FLAT, DARK, FIELDS };

/* Marks all flats but every other kept one. Returns how many are left. */
static size_t keep_half(const ogmct_frames *frames, size_t flats, size_t half, bool *is_dropped)
{
    size_t kept = 0, left = 0;
    for (size_t i = 0; i < flats; i++) {
        is_dropped[i] =
            (frames->is_flat_dropped && frames->is_flat_dropped[i]) || kept++ % 2 != half;
        left += !is_dropped[i];
    }
    return left;
}

/* Of the halves' difference. Steps between neighbours leave out a flicker of the beam. */
static double deviation_between(float *fields, size_t size)
{
    float *gaps = fields + EVEN * size;
    for (size_t i = 0; i < size; i++)
        gaps[i] = (gaps[i] - fields[ODD * size + i]) /
                  (fields[FLAT * size + i] - fields[DARK * size + i]);
    for (size_t i = 0; i + 1 < size; i++)
        gaps[i] = fabsf(gaps[i + 1] - gaps[i]);
    return OGMCT_DEVIATION_PER_MEDIAN * ogmct_known_quantile(gaps, size - 1, 0.5) / sqrt(2);
}

bool ogmct_measure_flat_noise(const ogmct_frames *frames, const ogmct_layout *layout,
                              double *deviation, ogmct_error *error)
{
    size_t flats = ogmct_exposure_count(frames->flats, layout),
           size = layout->rows.count * layout->detector.columns;
    *deviation = 0;
    if (flats < 2)
        return true;
    float *fields = ogmct_allocate(size, FIELDS * sizeof *fields, error);
    bool *is_dropped = ogmct_allocate(flats, sizeof *is_dropped, error);
    bool is_read =
        fields && is_dropped &&
        ogmct_read_mean_fields(frames, layout, fields + FLAT * size, fields + DARK * size, error);
    double counts[2] = {0};
    for (size_t half = EVEN; is_read && half <= ODD; half++) {
        counts[half] = (double)keep_half(frames, flats, half, is_dropped);
        ogmct_field field = {"data.flats", frames->flats, is_dropped, {0, flats}};
        is_read = ogmct_average_field(field, layout, fields + half * size, error);
    }
    double found = is_read ? deviation_between(fields, size) * sqrt(counts[EVEN] * counts[ODD]) /
                                 (counts[EVEN] + counts[ODD])
                           : 0;
    *deviation = isfinite(found) ? found : 0;
    free(fields);
    free(is_dropped);
    return is_read;
}
