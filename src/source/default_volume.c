#include "source/default_volume.h"

#include "base/numeric.h"
#include "geometry/pose.h"
#include "geometry/visibility.h"

/* As for any side of an array. */
#define LONGEST_SIDE (1 << 20)

/* A length that is a whole number of pixels but for rounding gets no more. */
static size_t pixels_in(double length)
{
    return (size_t)ogmct_clamp(ceil(length - OGMCT_ROUNDING), 1, LONGEST_SIDE);
}

size_t ogmct_grown_side(size_t side, double needed)
{
    return side + 2 * (size_t)ogmct_clamp(round((needed - (double)side) / 2), 0, LONGEST_SIDE);
}

/* Out to the rays that pass furthest from the axis, of those through the middles of the detector's
 * edges. */
static double width_seen(const ogmct_geometry *detector)
{
    double radius = 0;
    for (size_t view = 0; view < detector->views; view++)
        for (int edge = 0; edge < 4; edge++) {
            double rows = (double)detector->rows, columns = (double)detector->columns;
            ogmct_vector aim = ogmct_aim_of(ogmct_line_at(
                detector, &detector->poses[view], (edge < 2 ? edge * rows : rows / 2) - 0.5,
                (edge < 2 ? columns / 2 : (edge - 2) * columns) - 0.5));
            radius = ogmct_max(radius, hypot(aim.x, aim.y));
        }
    return 2 * radius;
}

void ogmct_plan_slice(const ogmct_layout_options *options, ogmct_layout *layout)
{
    ogmct_geometry *detector = &layout->detector,
                   binned = ogmct_rectified(detector, layout->binning);
    double column = binned.pitch / ogmct_magnification(detector);
    detector->pixel = options->pixel > 0 ? options->pixel : column;
    layout->own_pixel = options->is_pixel_inherited && !isnan(options->source_detector)
                            ? column / detector->pixel
                            : 1;
    ogmct_sides size = options->size.width ? options->size : options->usual_size;
    double needed = detector->poses ? width_seen(detector) / detector->pixel
                                    : (double)binned.columns * layout->own_pixel;
    if (size.width == 0)
        size.width = size.height = pixels_in(needed);
    else if (options->is_size_inherited)
        size.width = size.height = ogmct_grown_side(size.width, needed);
    detector->width = size.width;
    detector->height = size.height;
    detector->middle_x = options->middle.x;
    detector->middle_y = options->middle.y;
    detector->is_masked = options->is_masked && ogmct_is_centred_square(detector);
    layout->fixed_middle = options->middle.z;
    layout->has_fixed_pixel = options->pixel > 0;
    layout->fixed_slices = options->slices ? options->slices : options->usual_slices;
    layout->may_add_slices = options->are_slices_inherited;
}

static size_t slices_for(const ogmct_layout *layout, double needed)
{
    return layout->fixed_slices
               ? ogmct_grown_side(layout->fixed_slices, layout->may_add_slices ? needed : 0)
               : pixels_in(needed);
}

/* Dropping a view does not move the volume. */
static void plan_along_travel(ogmct_layout *layout)
{
    ogmct_geometry *detector = &layout->detector;
    if (layout->travel.height == 0)
        layout->travel = ogmct_travel_of(detector);
    double low = layout->travel.low, high = layout->travel.high,
           middle = layout->is_tabled ? 0 : (low + high) / 2,
           length = 2 * ogmct_max(high - middle, middle - low) + ogmct_travel_of(detector).height;
    detector->slices = slices_for(layout, length / detector->pixel);
    detector->center_slice = ((double)detector->slices - 1) / 2 - middle / detector->pixel;
}

/* A circle's volume is centred on its plane, and moves with a selection of the rows. */
static void plan_around_plane(ogmct_layout *layout)
{
    ogmct_geometry *detector = &layout->detector;
    size_t spanned = (layout->rows.count - 1) * layout->rows.step + 1;
    double shift = layout->is_tabled ? 0
                                     : (double)layout->rows.start +
                                           ((double)spanned - (double)layout->whole.rows) / 2;
    double slices_per_row = detector->row_pitch / (double)layout->rows.step /
                            ogmct_magnification(detector) / detector->pixel;
    size_t binned = spanned / ogmct_row_binning(detector, layout->binning);
    detector->slices = slices_for(layout, (double)binned * layout->own_pixel);
    detector->center_slice = ((double)detector->slices - 1) / 2 - shift * slices_per_row;
}

void ogmct_plan_slices(ogmct_layout *layout)
{
    ogmct_geometry *detector = &layout->detector;
    (ogmct_is_circle(detector) ? plan_around_plane : plan_along_travel)(layout);
    if (!isnan(layout->fixed_middle))
        detector->center_slice =
            ((double)detector->slices - 1) / 2 - layout->fixed_middle / detector->pixel;
}
