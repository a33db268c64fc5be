#include "output/slice_deck.h"

#include "base/memory.h"
#include "base/numeric.h"

#include <stdlib.h>

enum { LONGEST_SIDE = 512, LEAST_SLICES = 5, MOST_SLICES = 65, MOST_PIXELS = 6 << 20 };

ogmct_phrase ogmct_name_row(const ogmct_layout *layout, size_t row)
{
    size_t binning = ogmct_row_binning(&layout->detector, layout->binning),
           first = ogmct_selected(layout->rows, row * binning);
    return binning == 1 ? ogmct_phrase_of("detector row %zu", first)
                        : ogmct_phrase_of("detector rows %zu to %zu", first,
                                          first + (binning - 1) * layout->rows.step);
}

static ogmct_phrase name_place(const ogmct_calibration *calibration, size_t slice)
{
    const ogmct_layout *layout = &calibration->loader.layout;
    const ogmct_geometry *kept = &calibration->grid.kept;
    if (!ogmct_crosses_slices(kept))
        return ogmct_name_row(layout, slice);
    double z = ogmct_slice_height(kept, (double)slice),
           row = round(ogmct_widen_layout(layout).detector.center_row +
                       z * ogmct_magnification(kept) / layout->whole_row_pitch);
    return ogmct_is_circle(kept) && row >= 0 && row < (double)layout->whole.rows
               ? ogmct_phrase_of("on the axis at detector row %.0f", fabs(row))
               : ogmct_phrase_of("z = %.4g", z);
}

ogmct_phrase ogmct_name_slice(const ogmct_calibration *calibration, size_t slice)
{
    return ogmct_phrase_of("slice %zu, %s", slice, name_place(calibration, slice).text);
}

static ogmct_phrase name(void *self, size_t index)
{
    const ogmct_slice_deck *deck = self;
    return ogmct_name_slice(deck->calibration, ogmct_selected(deck->slices, index));
}

static bool fetch(void *self, size_t image, size_t index, ogmct_picture *picture,
                  ogmct_error *error)
{
    ogmct_slice_deck *deck = self;
    const ogmct_grid *grid = &deck->calibration->grid;
    ogmct_image_shape shape = ogmct_written_shape(grid);
    if (!deck->pixels)
        deck->pixels = ogmct_allocate(shape.rows, shape.columns * sizeof(float), error);
    free(deck->picture.values);
    deck->picture.values = NULL;
    bool is_read =
        deck->pixels &&
        deck->read(deck->source, image, ogmct_selected(deck->slices, index), deck->pixels, error) &&
        ogmct_shrink(&(ogmct_picture){deck->pixels, shape.rows, shape.columns,
                                      (double)shape.columns * grid->kept.pixel,
                                      (double)shape.rows * grid->kept.pixel},
                     LONGEST_SIDE, &deck->picture, error);
    *picture = deck->picture;
    return is_read;
}

static size_t pixels_in_picture(ogmct_image_shape shape)
{
    return ogmct_min_size(shape.rows, LONGEST_SIDE) * ogmct_min_size(shape.columns, LONGEST_SIDE);
}

ogmct_deck ogmct_deck_of(ogmct_slice_deck *deck)
{
    ogmct_image_shape shape = ogmct_written_shape(&deck->calibration->grid);
    size_t most = MOST_PIXELS / deck->images / pixels_in_picture(shape), middle = shape.slices / 2,
           step =
               ogmct_pieces(shape.slices,
                            most < LEAST_SLICES ? LEAST_SLICES : ogmct_min_size(most, MOST_SLICES));
    deck->slices =
        (ogmct_selection){middle % step, ogmct_pieces(shape.slices - middle % step, step), step};
    bool has_name = deck->calibration->loader.layout.whole.rows > 1 || shape.slices > 1;
    return (ogmct_deck){has_name ? deck->slices.count : 0, middle / step, deck, name, fetch};
}

void ogmct_slice_deck_release(ogmct_slice_deck *deck)
{
    free(deck->pixels);
    free(deck->picture.values);
}

/* The reader has the slice as doubles, and in the file's own type. */
double ogmct_slice_deck_bytes(const ogmct_grid *grid)
{
    ogmct_image_shape shape = ogmct_written_shape(grid);
    return shape.slices == 1 ? 0
                             : sizeof(float) * (4 * (double)shape.rows * (double)shape.columns +
                                                2 * (double)pixels_in_picture(shape));
}
