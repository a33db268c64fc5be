/* What a scanner's file says of its scan, whoever made the scanner. */
#ifndef OGMCT_IO_SCANNERS_DESCRIPTION_H
#define OGMCT_IO_SCANNERS_DESCRIPTION_H

#include "io/system/signature.h"

#include <limits.h>

typedef struct {
    char text[PATH_MAX];
} ogmct_locator;

/* What the user can settle, so that a warning about it need not be raised. */
typedef enum {
    OGMCT_ABOUT_SCAN, /* nothing */
    OGMCT_ABOUT_ANGLES,
    OGMCT_ABOUT_BEAM,
    OGMCT_ABOUT_PITCH,
    OGMCT_ABOUT_ALIGNMENT, /* the direction, row and tilt */
    OGMCT_ABOUT_ORBIT,
    OGMCT_ABOUT_SHIFTS,
    OGMCT_ABOUT_WEIGHTS,
    OGMCT_ABOUT_HARDENING
} ogmct_topic;

/* A field that bears on the image, and that is not applied or may be misread. */
typedef struct {
    ogmct_topic topic;
    char text[400];
} ogmct_caveat;

/* Flats that were taken together. */
typedef struct {
    size_t flats, views_before; /* the second may exceed the views that there are */
} ogmct_flat_set;

/* In pixels: what moves no ray by more is not worth a word. */
#define OGMCT_HARMLESS_MOVE 0.25

/* A list that ends in NULL. */
#define OGMCT_NAMES(...) ((const char *const[]){__VA_ARGS__, NULL})

enum { OGMCT_MOST_DOUBTS = 16, OGMCT_MOST_FLAT_SETS = 64, OGMCT_MOST_PARTS = 100 };

/* A tall object's scan in parts, each like the first but for the height of its orbit. */
typedef struct {
    size_t count; /* 0 for any other scan */
    double heights[OGMCT_MOST_PARTS];
} ogmct_parts;

/* What the file lacks is "" or NaN. Angles are in degrees, and signs are those of our frame. Rows
 * and columns are the stored ones. */
typedef struct {
    const char *layout; /* its name; NULL if the file has none that is known */
    ogmct_locator projections, flats, darks, image_key, angles;
    bool has_negated_angles; /* in that list */
    bool flips_rows, flips_columns, has_horizontal_axis;

    bool is_counts, may_be_signal;
    double open_level;             /* what air reads, in frames that are counts with no flats */
    double flat_level, dark_level; /* stand in for frames that are absent or all zero */
    double saturation;
    double flat_exposure;              /* over that of the projections */
    ogmct_locator monitor, count_time; /* for each frame; its exposure is their product */
    ogmct_flat_set flat_sets[OGMCT_MOST_FLAT_SETS]; /* in order, if no image key tells */
    size_t flat_set_count;

    double angle_start, angle_step; /* for a file with no list of angles */
    bool has_relative_angles;       /* its list counts from that start too */
    double views;                   /* that were planned */
    bool may_lose_views;            /* the scanner goes on if it fails to store one */
    bool may_count_preview;         /* among the views, as the SkyScan 1172 does its _arc picture */

    double rows, columns;
    const char *unit;                      /* that suits its lengths, if not mm */
    double metres;                         /* in the unit of the lengths below */
    double pitch, row_pitch;               /* in parallel beam, at the object */
    double source_origin, source_detector; /* of a cone */
    double center, center_row, tilt, slant, axis_tilt, feed;
    ogmct_parts parts;
    bool has_unsigned_slant;    /* it follows the side on which the axis is found */
    double energy, propagation; /* keV, and metres from the object to the detector */
    /* The sample's place in each frame, if it moves: across the beam, and up the axis. */
    ogmct_locator sideways, upward;
    bool has_pixel_corrections; /* instead: the columns and rows by which to move each stored frame
                                 */

    ogmct_caveat caveats[OGMCT_MOST_DOUBTS];
    size_t check_count;
} ogmct_description;

/* FILE:/part, or the file itself if `part` is "". */
ogmct_locator ogmct_part_of(const char *path, const char *part);

/* The parts' files have ~00, ~01 and so on in their names. `first` is a name of the first's. */
ogmct_locator ogmct_name_of_part(const char *first, size_t part);

ogmct_description ogmct_blank_description(void);

/* For a stage that has moved so far aside, and has left the detector square to the ray through its
 * middle. */
void ogmct_face_the_axis(double offset, ogmct_description *scan);

void ogmct_add_caveat(ogmct_description *scan, ogmct_topic topic, const char *format, ...)
    OGMCT_PRINTF(3, 4);

/* A vendor's layout. Each has a file of its own, and a line in the table of scanners.c. */
typedef struct {
    const char *layout;
    /* Of a text file that lies beside the frames; NULL for a layout within `format`. */
    const char *ending;
    /* Fills in what the file has. `part` is NULL, or names an object in an HDF5 file that must
     * stand for the scan's frames. It leaves `projections` empty if the layout does not fit. */
    bool (*describe)(const char *path, const char *part, ogmct_description *scan,
                     ogmct_error *error);
    ogmct_file_format format;
} ogmct_scanner;

#endif
