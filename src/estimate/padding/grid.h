/* The grid that a reconstruction is solved on. Whatever attenuates outside it would pile up on its
 * rim as a bright halo, so it may be wider than the image that is kept and, where rays cross
 * slices, longer. Only a window of it may be solved at the image's pixel; see exterior.h. */
#ifndef OGMCT_ESTIMATE_PADDING_GRID_H
#define OGMCT_ESTIMATE_PADDING_GRID_H

#include "estimate/options.h"
#include "model/decomposition.h"
#include "preprocess/loader.h"

#include <math.h>

/* The points that rays pass in every direction: a disc out to the detector's nearer end, and beyond
 * it the arc that the other end sweeps. */
typedef struct {
    double radius;       /* pixels */
    double middle[2];    /* the unit vector (x, y) to the arc's middle */
    double least_cosine; /* of the angle from that */
} ogmct_field_of_view;

static inline bool ogmct_is_in_field(const ogmct_field_of_view *field, double x, double y)
{
    double distance = sqrt(x * x + y * y);
    return distance <= field->radius ||
           x * field->middle[0] + y * field->middle[1] >= field->least_cosine * distance;
}

typedef struct {
    ogmct_geometry kept;   /* the image */
    ogmct_geometry whole;  /* with its margin and overhang */
    ogmct_geometry solved; /* the same, or a window in each slice around the part that is written */
    size_t coarsening;     /* pixels in one of those outside that window; 0 if there is none */
    size_t margin;       /* pixels on each side of the enclosing square; 0 leaves the image alone */
    ogmct_halo overhang; /* slices at each end */
    size_t first_row;    /* of those solved with, among the layout's */
    bool is_long;        /* the object goes on beyond the volume or the detector */
    bool is_offset_cut;  /* an offset detector ends within the object */
    double cut_radius; /* a guess at that of an object whose shadow runs off the detector; else 0 */
    double faintest;   /* line integral that counts as shadow */
    double attenuation; /* of the object, if no row sees one slice */
    ogmct_support_kind support;
    ogmct_field_of_view field;
    const ogmct_input *mask; /* borrowed; it may be none */
    ogmct_region region;     /* as it was given */
} ogmct_grid;

/* The image alone, before the data are asked. Borrows the options. */
ogmct_grid ogmct_plain_grid(const ogmct_calibration_options *options,
                            const ogmct_geometry *geometry);

/* From the scan's sample. It may widen the scan's own image. */
bool ogmct_plan_grid(ogmct_context *context, const ogmct_calibration_options *options,
                     ogmct_loader *loader, const ogmct_measurements *sample, ogmct_grid *grid);

/* Only the rays that see the kept slices are used, and the volume takes in all that those see. */
void ogmct_add_overhang(ogmct_grid *grid);

/* Whether the support is the field, and the shadow in one of those rows lies within its radius. */
bool ogmct_find_within_field(const ogmct_grid *grid, const ogmct_measurements *rows, size_t row,
                             bool *is_within, ogmct_error *error);

/* Whether pixels are solved for that a mask from a file then sets to 0. */
static inline bool ogmct_hides_pixels(const ogmct_grid *grid)
{
    return ogmct_goes_beyond_mask(grid->support) && grid->mask->locator;
}

/* The part of each kept slice that is written. The second rejects one that the image lacks. */
ogmct_region ogmct_written_region(const ogmct_grid *grid);
bool ogmct_check_region(const ogmct_grid *grid, ogmct_error *error);

/* The scan of just that part. */
static inline ogmct_geometry ogmct_written_geometry(const ogmct_grid *grid)
{
    return ogmct_cropped(grid->kept, ogmct_written_region(grid));
}

/* Slices, rows and columns of what is written. */
typedef struct {
    size_t slices, rows, columns;
} ogmct_image_shape;

static inline ogmct_image_shape ogmct_written_shape(const ogmct_grid *grid)
{
    ogmct_region region = ogmct_written_region(grid);
    return (ogmct_image_shape){ogmct_slice_count(&grid->kept), ogmct_length(region.rows),
                               ogmct_length(region.columns)};
}

static inline size_t ogmct_written_pixels(const ogmct_grid *grid)
{
    ogmct_image_shape shape = ogmct_written_shape(grid);
    return shape.rows * shape.columns;
}

static inline double ogmct_written_bytes(const ogmct_grid *grid)
{
    ogmct_image_shape shape = ogmct_written_shape(grid);
    return sizeof(float) * (double)shape.slices * (double)shape.rows * (double)shape.columns;
}

/* Among the solved slices. */
static inline ogmct_range ogmct_kept_slices(const ogmct_grid *grid)
{
    return (ogmct_range){grid->overhang.before,
                         grid->overhang.before + ogmct_slice_count(&grid->kept)};
}

/* A row of what is written. */
typedef struct {
    size_t start;     /* in a solved slice */
    ogmct_range used; /* of its own columns, those within the image's circle */
} ogmct_written_row;

ogmct_written_row ogmct_written_row_at(const ogmct_grid *grid, size_t row);

/* Copies the part that is written out of a solved slice. `mask` is a kept slice, or NULL. */
void ogmct_grid_crop(const ogmct_grid *grid, const float *solved, const float *mask,
                     float *written);

/* Copies what a solved slice has of a kept one. */
void ogmct_grid_insert(const ogmct_grid *grid, const float *kept, float *solved);

/* Overwrites a byte for each pixel of a solved slice with whether it is within the grid's circle.
 */
void ogmct_mark_solved(const ogmct_grid *grid, unsigned char *is_used);

#endif
