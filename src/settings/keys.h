/* The one table of settings. Reading, checking, writing and documenting them all go by it. */
#ifndef OGMCT_SETTINGS_KEYS_H
#define OGMCT_SETTINGS_KEYS_H

#include <stdbool.h>

typedef enum {
    OGMCT_PHANTOM_FILE,
    OGMCT_PHANTOM_SCALE,
    OGMCT_PHANTOM_OFFSET,
    OGMCT_PHANTOM_WIDTH,
    OGMCT_PHANTOM_HEIGHT,
    OGMCT_PHANTOM_RAYS,
    OGMCT_PHANTOM_PHOTONS,
    OGMCT_PHANTOM_SEED,
    OGMCT_DATA_PROJECTIONS,
    OGMCT_DATA_FLATS,
    OGMCT_DATA_DARKS,
    OGMCT_DATA_IMAGE_KEY,
    OGMCT_DATA_KIND,
    OGMCT_DATA_OPEN_LEVEL,
    OGMCT_DATA_SATURATION,
    OGMCT_DATA_WEIGHTS,
    OGMCT_DATA_LAYOUT,
    OGMCT_DATA_AXIS,
    OGMCT_DATA_FLIP,
    OGMCT_DATA_ROWS,
    OGMCT_DATA_VIEWS,
    OGMCT_DATA_SHAPE,
    OGMCT_DATA_TYPE,
    OGMCT_DATA_BYTE_ORDER,
    OGMCT_DATA_HEADER,
    OGMCT_PREPARE_DROP_EMPTY,
    OGMCT_PREPARE_EXPOSURES,
    OGMCT_PREPARE_FLATS,
    OGMCT_PREPARE_AIR,
    OGMCT_PREPARE_LEVELS,
    OGMCT_PREPARE_OUTLIERS,
    OGMCT_PREPARE_STARVATION,
    OGMCT_PREPARE_METAL,
    OGMCT_PREPARE_BRIDGES,
    OGMCT_PREPARE_STRIPES,
    OGMCT_PREPARE_HARDENING,
    OGMCT_PREPARE_BINNING,
    OGMCT_PHASE_DELTA_BETA,
    OGMCT_PHASE_ENERGY,
    OGMCT_PHASE_DISTANCE,
    OGMCT_GEOMETRY_TYPE,
    OGMCT_GEOMETRY_VIEWS,
    OGMCT_GEOMETRY_COLUMNS,
    OGMCT_GEOMETRY_ROWS,
    OGMCT_GEOMETRY_ANGLE_START,
    OGMCT_GEOMETRY_ANGLE_RANGE,
    OGMCT_GEOMETRY_ANGLE_INCLUSIVE,
    OGMCT_GEOMETRY_ANGLES,
    OGMCT_GEOMETRY_ANGLE_UNIT,
    OGMCT_GEOMETRY_PITCH,
    OGMCT_GEOMETRY_ROW_PITCH,
    OGMCT_GEOMETRY_CENTER,
    OGMCT_GEOMETRY_CENTER_ROW,
    OGMCT_GEOMETRY_TILT,
    OGMCT_GEOMETRY_DIRECTION,
    OGMCT_GEOMETRY_SHIFTS,
    OGMCT_GEOMETRY_SOURCE_ORIGIN,
    OGMCT_GEOMETRY_SOURCE_DETECTOR,
    OGMCT_GEOMETRY_UNIT,
    OGMCT_IMAGE_SIZE,
    OGMCT_IMAGE_SLICES,
    OGMCT_IMAGE_PIXEL,
    OGMCT_IMAGE_MASK,
    OGMCT_IMAGE_MARGIN,
    OGMCT_IMAGE_SUPPORT,
    OGMCT_IMAGE_OVERHANG,
    OGMCT_IMAGE_REGION,
    OGMCT_IMAGE_MIN,
    OGMCT_IMAGE_MAX,
    OGMCT_PENALTY_POTENTIAL,
    OGMCT_PENALTY_BETA,
    OGMCT_PENALTY_DELTA,
    OGMCT_PENALTY_P,
    OGMCT_PENALTY_SHARPNESS,
    OGMCT_PENALTY_INTERSLICE,
    OGMCT_SOLVER_METHODS,
    OGMCT_SOLVER_ITERATIONS,
    OGMCT_SOLVER_TOLERANCE,
    OGMCT_SOLVER_RESTART,
    OGMCT_SOLVER_PRECONDITIONER,
    OGMCT_SOLVER_PROJECTOR,
    OGMCT_SOLVER_START,
    OGMCT_SOLVER_FILTER,
    OGMCT_SOLVER_COEFFICIENTS,
    OGMCT_SOLVER_BALL_STEP,
    OGMCT_SOLVER_BALL_MOMENTUM,
    OGMCT_SOLVER_MEMORY,
    OGMCT_SOLVER_SLAB,
    OGMCT_SOLVER_OVERLAP,
    OGMCT_SOLVER_CHECKPOINT,
    OGMCT_OUTPUT_DIRECTORY,
    OGMCT_OUTPUT_FORMAT,
    OGMCT_OUTPUT_TYPE,
    OGMCT_OUTPUT_REPORT,
    OGMCT_RUN_RESUME,
    OGMCT_RUN_DRY,
    OGMCT_COMPARE_MINIMUM,
    OGMCT_COMPARE_REFERENCE,
    OGMCT_COMPARE_ACCURACIES,
    OGMCT_BOUNDS_ITERATIONS,
    OGMCT_BOUNDS_CSV,
    OGMCT_BOUNDS_SDP,
    OGMCT_BOUNDS_OPTIMIZE,
    OGMCT_INFO_JSON,
    OGMCT_KEY_COUNT
} ogmct_key;

/* What a key takes besides its words. */
typedef enum {
    OGMCT_WORD, /* nothing else */
    OGMCT_SWITCH,
    OGMCT_INTEGER,
    OGMCT_NUMBER,
    OGMCT_BYTES,
    OGMCT_RANGE,  /* start:stop:step */
    OGMCT_REGION, /* x0:x1, y0:y1, as four items; an open stop is 0 */
    OGMCT_INPUT_PATH,
    OGMCT_TEXT
} ogmct_value_type;

typedef struct {
    const char *name;
    ogmct_value_type type;
    const char *preset; /* the default, or NULL where there is none or the help gives it */
    const char *words;  /* separated by '|', in the order of the enum that they stand for */
    double least, most;
    const char *unit;
    const char *help;
    bool is_list; /* takes several values, separated by commas or spaces */
    /* For a key that came, or whose default changed, in version `since`: the value that gives what
     * earlier versions did. */
    const char *since, *former;
} ogmct_key_info;

const ogmct_key_info *ogmct_key_info_of(ogmct_key key);

/* Whether a key belongs to a reconstruction, rather than to another command. */
static inline bool ogmct_is_run_key(ogmct_key key)
{
    return key < OGMCT_RUN_RESUME;
}

#endif
