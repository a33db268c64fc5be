#include "source/fields.h"

#include "base/memory.h"
#include "base/numeric.h"

#include <math.h>
#include <stdlib.h>

/* The beam may flicker by this part between flats, which is no stray hit. */
#define FLICKER 0.1

bool ogmct_has_images(const ogmct_dataset *frames, const ogmct_layout *layout)
{
    return frames->rows == layout->whole.rows;
}

size_t ogmct_exposure_count(const ogmct_dataset *frames, const ogmct_layout *layout)
{
    return !frames ? 0 : ogmct_has_images(frames, layout) ? frames->frames : frames->rows;
}

bool ogmct_check_field(const char *key, const ogmct_dataset *frames, const ogmct_layout *layout,
                       bool has_sinogram_pages, ogmct_error *error)
{
    bool may_be_sinograms = layout->whole.rows == 1 || has_sinogram_pages;
    return !frames ||
           (frames->columns == layout->whole.columns &&
            (ogmct_has_images(frames, layout) ||
             (may_be_sinograms && frames->frames == layout->whole.rows))) ||
           ogmct_reject_setting(error, "%s has the shape %s, but the projections are %zu x %zu",
                                key, ogmct_dataset_shape(frames).text, layout->whole.rows,
                                layout->whole.columns);
}

typedef struct {
    double count, sum, squares, highest;
} moments;

static float robust_mean(moments all)
{
    double others = all.count - 1, mean = (all.sum - all.highest) / others;
    double deviation =
        sqrt(ogmct_max((all.squares - all.highest * all.highest) / others - mean * mean, 0));
    bool is_hit = others >= 4 && all.highest - mean > 10 * deviation + FLICKER * fabs(mean) + 5;
    return (float)(is_hit ? mean : all.sum / all.count);
}

static bool read_exposure(ogmct_dataset *frames, const ogmct_layout *layout, size_t exposure,
                          double *values, ogmct_error *error)
{
    if (ogmct_has_images(frames, layout))
        return frames->read(frames, exposure, layout->rows, values, error);
    for (size_t row = 0; row < layout->rows.count; row++)
        if (!frames->read(frames, ogmct_selected(layout->rows, row),
                          (ogmct_selection){exposure, 1, 1}, values + row * frames->columns, error))
            return false;
    return true;
}

bool ogmct_average_field(ogmct_field field, const ogmct_layout *layout, float *mean,
                         ogmct_error *error)
{
    size_t size = layout->rows.count * field.frames->columns;
    double *values = ogmct_allocate(size, sizeof *values, error);
    moments *pixels = ogmct_allocate(size, sizeof *pixels, error);
    bool is_read = values && pixels;
    for (size_t exposure = field.exposures.begin; is_read && exposure < field.exposures.end;
         exposure++) {
        if (field.is_dropped && field.is_dropped[exposure])
            continue;
        is_read = read_exposure(field.frames, layout, exposure, values, error) ||
                  ogmct_blame(error, field.key);
        for (size_t i = 0; i < size; i++)
            if (isfinite(values[i]))
                pixels[i] = (moments){pixels[i].count + 1, pixels[i].sum + values[i],
                                      pixels[i].squares + values[i] * values[i],
                                      ogmct_max(pixels[i].highest, values[i])};
    }
    for (size_t i = 0; is_read && i < size; i++)
        mean[i] = robust_mean(pixels[i]);
    free(values);
    free(pixels);
    return is_read;
}

bool ogmct_read_mean_fields(const ogmct_frames *frames, const ogmct_layout *layout, float *flat,
                            float *dark, ogmct_error *error)
{
    ogmct_range flats = {0, ogmct_exposure_count(frames->flats, layout)},
                darks = {0, ogmct_exposure_count(frames->darks, layout)};
    return (!frames->flats || ogmct_average_field((ogmct_field){"data.flats", frames->flats,
                                                                frames->is_flat_dropped, flats},
                                                  layout, flat, error)) &&
           (!frames->darks || ogmct_average_field((ogmct_field){"data.darks", frames->darks,
                                                                frames->is_dark_dropped, darks},
                                                  layout, dark, error));
}
