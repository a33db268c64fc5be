/* A scan and its image grid, as plain data. docs/geometry.md describes the frame. */
#ifndef OGMCT_GEOMETRY_GEOMETRY_H
#define OGMCT_GEOMETRY_GEOMETRY_H

#include "base/phrase.h"
#include "base/selection.h"
#include "geometry/vector.h"

#include <stdbool.h>
#include <stddef.h>

typedef enum { OGMCT_PARALLEL, OGMCT_FAN, OGMCT_FAN_ARC, OGMCT_CONE, OGMCT_CONE_ARC } ogmct_beam;

static inline bool ogmct_is_cone(ogmct_beam beam)
{
    return beam == OGMCT_CONE || beam == OGMCT_CONE_ARC;
}

/* Whether the detector is curved around the source. */
static inline bool ogmct_is_curved(ogmct_beam beam)
{
    return beam == OGMCT_FAN_ARC || beam == OGMCT_CONE_ARC;
}

/* The word for it in geometry.type. */
const char *ogmct_beam_name(ogmct_beam beam);

/* How far what a view shows has moved, towards later columns and later rows. */
typedef struct {
    double across, along;
    double turn; /* the error of its angle, in degrees; a layout has added that to its angles */
} ogmct_shift;

/* Pixels that the frames leave out between chips, in rising order. */
enum { OGMCT_MOST_GAPS = 16 };

typedef struct {
    size_t count;
    double columns[OGMCT_MOST_GAPS]; /* the first after each gap */
    double widths[OGMCT_MOST_GAPS];
} ogmct_gaps;

/* Where the source and the detector stand in one view. A curved detector is described by the flat
 * one that touches it at `center`. */
typedef struct {
    ogmct_vector source;     /* in parallel beam, the unit vector along the rays */
    ogmct_vector center;     /* the detector's point at (center, center_row) */
    ogmct_vector across, up; /* the steps to the next column and row, over their pitches */
} ogmct_pose;

/* All lengths share one unit. */
typedef struct {
    ogmct_beam beam;
    size_t views, columns;
    size_t rows;          /* each sees one slice, unless the rays cross slices */
    const double *angles; /* radians, one for each view; borrowed */
    double pitch;         /* on an arc detector, the length along the arc */
    double row_pitch;
    double center;     /* the column onto which the axis projects */
    double center_row; /* the row at z = 0, the plane of the orbit */
    double tilt;       /* radians; only a raw detector has any, and no projector takes it */
    double source_origin, source_detector; /* not in parallel beam */
    size_t width, height;                  /* a slice's columns and rows */
    double pixel;
    /* Only pixels whose centres lie in the inscribed circle are in use. It takes a square. */
    bool is_masked;
    size_t slices;       /* only where the rays cross slices; voxels are then cubes */
    double center_slice; /* likewise: the slice at z = 0 */
    /* As with the tilt, only a raw detector has any: lengths for each view, borrowed; or NULL. */
    const ogmct_shift *shifts;
    /* The orbit; all zeros make a circle. Read it through ogmct_pose_of, in pose.h. */
    double feed, zero_angle; /* the rise in 2π of the angles, and the angle at z = 0 */
    double axis_tilt;        /* radians by which the central ray climbs */
    /* One for each view, borrowed; or NULL. The angles and distances then only sum them up. */
    const ogmct_pose *poses;
    size_t first_view; /* among those of the scan that this is a part of */
    /* These too are a raw detector's only; see raw_detector.h. */
    double slant; /* radians; positive if later columns lie further from the source */
    ogmct_gaps gaps;
    /* A stack is a cone's scan in parts, each a circle at a height of its own. These are the
     * heights, for each view, borrowed; or NULL. They rise or fall from part to part. */
    const double *lifts;
    double middle_x, middle_y; /* where a slice's middle lies */
} ogmct_geometry;

typedef enum {
    OGMCT_CIRCLE,
    OGMCT_HELIX,
    OGMCT_LAMINOGRAPHY,
    OGMCT_FREE_ORBIT,
    OGMCT_STACK
} ogmct_orbit_kind;

static inline ogmct_orbit_kind ogmct_orbit_of(const ogmct_geometry *geometry)
{
    if (geometry->poses || (geometry->feed != 0 && geometry->axis_tilt != 0))
        return OGMCT_FREE_ORBIT;
    if (geometry->lifts)
        return OGMCT_STACK;
    return geometry->feed != 0        ? OGMCT_HELIX
           : geometry->axis_tilt != 0 ? OGMCT_LAMINOGRAPHY
                                      : OGMCT_CIRCLE;
}

static inline bool ogmct_is_circle(const ogmct_geometry *geometry)
{
    return ogmct_orbit_of(geometry) == OGMCT_CIRCLE;
}

/* Whether the rays lie in the slices, or as nearly as a cone's do. */
static inline bool ogmct_is_horizontal(const ogmct_geometry *geometry)
{
    return !geometry->poses && geometry->axis_tilt == 0;
}

static inline bool ogmct_crosses_slices(const ogmct_geometry *geometry)
{
    return ogmct_is_cone(geometry->beam) || !ogmct_is_circle(geometry);
}

/* The line through (x, y) along the unit vector (dx, dy). A fan's rays start at its source.
 * It starts at height z, and climbs by dz for each unit along (dx, dy). */
typedef struct {
    double x, y, dx, dy;
    double z, dz;
} ogmct_ray;

typedef struct {
    size_t begin, end;
} ogmct_range;

static inline size_t ogmct_length(ogmct_range range)
{
    return range.end - range.begin;
}

/* What two ranges share; it may be empty. */
static inline ogmct_range ogmct_intersect(ogmct_range a, ogmct_range b)
{
    size_t begin = a.begin > b.begin ? a.begin : b.begin, end = a.end < b.end ? a.end : b.end;
    return (ogmct_range){begin, end > begin ? end : begin};
}

/* Those within a reach of i, among some. */
static inline ogmct_range ogmct_around(size_t i, size_t reach, ogmct_range among)
{
    return ogmct_intersect((ogmct_range){i > reach ? i - reach : 0, i + reach + 1}, among);
}

/* The least range that holds both. */
static inline ogmct_range ogmct_join(ogmct_range a, ogmct_range b)
{
    return (ogmct_range){a.begin < b.begin ? a.begin : b.begin, a.end > b.end ? a.end : b.end};
}

typedef struct {
    size_t width, height;
} ogmct_sides;

/* Of a slice. */
typedef struct {
    ogmct_range columns, rows;
} ogmct_region;

static inline size_t ogmct_slice_count(const ogmct_geometry *geometry)
{
    return ogmct_crosses_slices(geometry) ? geometry->slices : geometry->rows;
}

/* In one slice. */
static inline size_t ogmct_pixel_count(const ogmct_geometry *geometry)
{
    return geometry->width * geometry->height;
}

static inline size_t ogmct_longest_side(const ogmct_geometry *geometry)
{
    return geometry->width > geometry->height ? geometry->width : geometry->height;
}

/* Makes a slice a square that is centred on the axis. */
static inline void ogmct_set_square(ogmct_geometry *geometry, size_t side)
{
    geometry->width = geometry->height = side;
    geometry->middle_x = geometry->middle_y = 0;
}

/* The scan, with the other's columns and rows of pixels, and their place. */
static inline ogmct_geometry ogmct_with_slices_of(ogmct_geometry scan, const ogmct_geometry *other)
{
    scan.width = other->width;
    scan.height = other->height;
    scan.is_masked = other->is_masked;
    scan.middle_x = other->middle_x;
    scan.middle_y = other->middle_y;
    return scan;
}

static inline ogmct_geometry ogmct_with_margin(ogmct_geometry geometry, size_t pixels)
{
    geometry.width += 2 * pixels;
    geometry.height += 2 * pixels;
    return geometry;
}

static inline bool ogmct_is_centred_square(const ogmct_geometry *geometry)
{
    return geometry->width == geometry->height && geometry->middle_x == 0 &&
           geometry->middle_y == 0;
}

/* Where the axis meets a slice; 0 is the middle of the first column or row. */
static inline double ogmct_axis_column(const ogmct_geometry *geometry)
{
    return ((double)geometry->width - 1) / 2 - geometry->middle_x / geometry->pixel;
}

static inline double ogmct_axis_row(const ogmct_geometry *geometry)
{
    return ((double)geometry->height - 1) / 2 + geometry->middle_y / geometry->pixel;
}

/* A projector takes a slice as lines, which are its rows or its columns. */
static inline size_t ogmct_line_count(const ogmct_geometry *geometry, bool are_columns)
{
    return are_columns ? geometry->width : geometry->height;
}

static inline size_t ogmct_line_length(const ogmct_geometry *geometry, bool is_column)
{
    return is_column ? geometry->height : geometry->width;
}

/* In one detector row's sinogram. */
static inline size_t ogmct_ray_count(const ogmct_geometry *geometry)
{
    return geometry->views * geometry->columns;
}

/* In all slices. */
static inline size_t ogmct_image_size(const ogmct_geometry *geometry)
{
    return ogmct_slice_count(geometry) * ogmct_pixel_count(geometry);
}

/* In all sinograms. */
static inline size_t ogmct_data_size(const ogmct_geometry *geometry)
{
    return geometry->rows * ogmct_ray_count(geometry);
}

/* From the axis to the detector. */
static inline double ogmct_magnification(const ogmct_geometry *geometry)
{
    return geometry->beam == OGMCT_PARALLEL ? 1
                                            : geometry->source_detector / geometry->source_origin;
}

/* From one slice to the next. */
static inline double ogmct_slice_spacing(const ogmct_geometry *geometry)
{
    return ogmct_crosses_slices(geometry) ? geometry->pixel
                                          : geometry->row_pitch / ogmct_magnification(geometry);
}

/* The z of a slice, which may be fractional. */
double ogmct_slice_height(const ogmct_geometry *geometry, double slice);

/* The scan of some slices by some rows, each counted from 0 again. */
ogmct_geometry ogmct_geometry_part(const ogmct_geometry *geometry, ogmct_range slices,
                                   ogmct_range rows);

/* The scan of that part of each slice, which has no mask unless it is all. */
ogmct_geometry ogmct_cropped(ogmct_geometry geometry, ogmct_region region);

/* The least circle about the axis that holds the image, as a masked square on the image's own
 * lattice. A centred square is its own, with or without a mask. */
ogmct_geometry ogmct_enclosing_square(ogmct_geometry geometry);

/* The pixels of one slice that another has too. Both have the same pixel and lattice. */
ogmct_region ogmct_shared_region(const ogmct_geometry *own, const ogmct_geometry *other);

/* The scan of some views that follow each other. */
ogmct_geometry ogmct_select_views(ogmct_geometry geometry, ogmct_range views);

/* The views of a stack's part, from that one on. */
ogmct_range ogmct_part_from(const ogmct_geometry *stack, size_t view);

/* The scan of just those, as a circle. */
ogmct_geometry ogmct_circle_of(const ogmct_geometry *stack, ogmct_range views);

/* Each row taken for the scan of one slice, from a circle. */
ogmct_geometry ogmct_in_plane(ogmct_geometry geometry);

/* The angle in radians from the central ray to the ray that meets `column`; 0 in parallel beam. */
double ogmct_fan_angle(const ogmct_geometry *geometry, double column);

/* The ray that meets the detector at `column`, which may be fractional, as a circle has it. */
ogmct_ray ogmct_ray_at(const ogmct_geometry *geometry, size_t view, double column);

/* From the axis to a column's ray, and to the ray at the detector's first or last end. */
double ogmct_ray_distance(const ogmct_geometry *geometry, double column);
double ogmct_radius_seen(const ogmct_geometry *geometry, bool is_last);

/* The further of those two. */
double ogmct_field_radius(const ogmct_geometry *geometry);

/* Half the side of the widest grid whose corners stay clear of the source; infinite in parallel
 * beam. */
double ogmct_widest_half_side(const ogmct_geometry *geometry);

/* The positions in use on a line. */
ogmct_range ogmct_line_support(const ogmct_geometry *geometry, bool is_column, size_t line);

/* The columns in use in an image row. */
static inline ogmct_range ogmct_support(const ogmct_geometry *geometry, size_t row)
{
    return ogmct_line_support(geometry, false, row);
}

/* The longest support among some lines, of which the first is in the image. */
ogmct_range ogmct_widest_support(const ogmct_geometry *geometry, bool are_columns,
                                 ogmct_range lines);

/* The columns of an image row whose centres lie within that length of the axis. */
ogmct_range ogmct_columns_within(const ogmct_geometry *geometry, size_t row, double radius);

/* Overwrites a byte for each voxel with whether it is in use. */
void ogmct_mark_support(const ogmct_geometry *geometry, unsigned char *is_used);

/* Zeroes the pixels that are not in use. */
void ogmct_apply_mask(const ogmct_geometry *geometry, float *image);

/* The distance from the axis to the image's furthest corner. A source must lie further out. */
double ogmct_corner_radius(const ogmct_geometry *geometry);

/* The same for the pixels in use. */
double ogmct_image_radius(const ogmct_geometry *geometry);

/* As floats. They are doubles, so that a size that no machine has can still be refused. */
static inline double ogmct_image_bytes(const ogmct_geometry *geometry)
{
    return sizeof(float) * (double)ogmct_slice_count(geometry) *
           (double)ogmct_pixel_count(geometry);
}

static inline double ogmct_data_bytes(const ogmct_geometry *geometry)
{
    return sizeof(float) * (double)geometry->rows * (double)ogmct_ray_count(geometry);
}

/* A slice's shape, as image.size has it. */
ogmct_phrase ogmct_spell_size(const ogmct_geometry *geometry);

/* For a refusal: the settings that make a slice large. */
ogmct_phrase ogmct_describe_size(const ogmct_geometry *geometry);

/* The scan of some rows, each with a slice of its own. */
ogmct_geometry ogmct_select_rows(ogmct_geometry geometry, ogmct_selection rows);

/* The least and the greatest of some angles. */
typedef struct {
    double least, most;
} ogmct_angle_span;

ogmct_angle_span ogmct_angle_span_of(const double *angles, size_t count);

/* From the least angle to the greatest, and one mean step more. */
double ogmct_range_covered(const ogmct_geometry *geometry);

/* The detector with so many columns and rows in each bin. Pixels that fill no bin are dropped. */
ogmct_geometry ogmct_rebinned(ogmct_geometry geometry, size_t across, size_t down);

/* Rows are binned only if there are enough for one bin. */
static inline size_t ogmct_row_binning(const ogmct_geometry *raw, size_t binning)
{
    return raw->rows < binning ? 1 : binning;
}

#endif
