#include "io/formats/tiff_caveats.h"

#include <math.h>

/* tifffile calls the first axis of any stack channels, unless told otherwise. No detector has more
 * real ones than this and nothing else. */
enum { MOST_CHANNELS = 4 };

static bool has_grey_ramp(TIFF *tiff, size_t bits)
{
    const uint16_t *red, *green, *blue;
    if (bits > 16 || !TIFFGetField(tiff, TIFFTAG_COLORMAP, &red, &green, &blue))
        return false;
    size_t last = ((size_t)1 << bits) - 1;
    for (size_t i = 0; i <= last; i++)
        if (red[i] != green[i] || red[i] != blue[i] ||
            fabs(red[i] - (double)red[last] * (double)i / (double)last) > red[last] / 128.0)
            return false;
    return true;
}

static void check_photometric(TIFF *tiff, const ogmct_tiff_page *page, ogmct_dataset *dataset)
{
    uint16_t meaning = PHOTOMETRIC_MINISBLACK;
    TIFFGetField(tiff, TIFFTAG_PHOTOMETRIC, &meaning);
    if (meaning == PHOTOMETRIC_MINISWHITE)
        ogmct_dataset_caveat(
            dataset, "the TIFF is marked MinIsWhite, so viewers show it inverted; its values "
                     "are read as stored, and if they rise with thickness they are no counts");
    else if (meaning == PHOTOMETRIC_PALETTE && !has_grey_ramp(tiff, page->sample.bits))
        ogmct_dataset_caveat(dataset,
                             "the TIFF has a palette (ColorMap), which is not applied; its "
                             "indices are read as the values");
    else if (meaning != PHOTOMETRIC_MINISBLACK && meaning != PHOTOMETRIC_PALETTE)
        ogmct_dataset_caveat(dataset,
                             "the TIFF's PhotometricInterpretation is %u, which is not grey; its "
                             "values are read as stored",
                             meaning);
}

static void check_aspect(double aspect, ogmct_dataset *dataset)
{
    if (aspect > 0 && fabs(aspect - 1) > 1e-3)
        ogmct_dataset_caveat(
            dataset,
            "by the TIFF's resolution, a pixel is %.4g times as high as it is wide; "
            "for frames, only geometry.pitch and geometry.row_pitch count",
            aspect);
}

void ogmct_check_tiff_page(TIFF *tiff, const ogmct_tiff_page *page, ogmct_dataset *dataset)
{
    uint16_t compression = COMPRESSION_NONE;
    float across = 0, down = 0;
    check_photometric(tiff, page, dataset);
    TIFFGetField(tiff, TIFFTAG_COMPRESSION, &compression);
    if (compression == COMPRESSION_JPEG || compression == COMPRESSION_OJPEG)
        ogmct_dataset_caveat(dataset, "the TIFF is compressed as JPEG, which changes the values");
    if (TIFFGetField(tiff, TIFFTAG_XRESOLUTION, &across) &&
        TIFFGetField(tiff, TIFFTAG_YRESOLUTION, &down) && across > 0 && down > 0)
        check_aspect(page->is_transposed ? down / across : across / down, dataset);
}

static bool check_channels(const ogmct_tiff_description *stack, size_t images,
                           ogmct_dataset *dataset, ogmct_error *error)
{
    bool is_all_channels = stack->channels == stack->images;
    if (stack->channels == 1 || (is_all_channels && stack->channels > MOST_CHANNELS))
        return true;
    if (!is_all_channels && images >= stack->images)
        return ogmct_reject(error,
                            "by its %s description, its %zu images are %zu channels, which would "
                            "pass for further frames; split the channels, and save the one to use",
                            stack->writer, stack->images, stack->channels);
    ogmct_dataset_caveat(
        dataset, "its %s description speaks of %zu channels, but every image is read as a frame",
        stack->writer, stack->channels);
    return true;
}

bool ogmct_check_tiff_stack(const ogmct_tiff_description *stack, size_t images,
                            ogmct_dataset *dataset, ogmct_error *error)
{
    if (images < stack->images && !stack->spans_files)
        ogmct_dataset_caveat(dataset, "its %s description counts %zu images, but the file has %zu",
                             stack->writer, stack->images, images);
    if (stack->outer > 1 || stack->has_several_stacks)
        ogmct_dataset_caveat(dataset,
                             "by its %s description it holds several stacks, as a hyperstack or a "
                             "time series does; all its pages are read as one stack",
                             stack->writer);
    if (stack->has_curve)
        ogmct_dataset_caveat(dataset, "its ImageJ calibration is not a straight line, and is not "
                                      "applied; convert the image to 32 bits in ImageJ");
    check_aspect(stack->aspect, dataset);
    return check_channels(stack, images, dataset, error);
}
