/* The corrections that may act on a scan, in the order in which they do. */
#ifndef OGMCT_REPORT_CORRECTIONS_H
#define OGMCT_REPORT_CORRECTIONS_H

typedef enum {
    OGMCT_CORRECTS_FRAMES,
    OGMCT_CORRECTS_AIR,
    OGMCT_CORRECTS_DEAD_PIXELS,
    OGMCT_CORRECTS_OUTLIERS,
    OGMCT_CORRECTS_LAG,
    OGMCT_CORRECTS_PHASE,
    OGMCT_CORRECTS_STARVATION,
    OGMCT_CORRECTS_RINGS,
    OGMCT_CORRECTS_HARDENING,
    OGMCT_CORRECTS_DIRECTION,
    OGMCT_CORRECTS_RANGE,
    OGMCT_CORRECTS_CENTER,
    OGMCT_CORRECTS_TILT,
    OGMCT_CORRECTS_SLANT,
    OGMCT_CORRECTS_GAPS,
    OGMCT_CORRECTS_SHIFTS,
    OGMCT_CORRECTS_METAL,
    OGMCT_CORRECTS_MARGIN,
    OGMCT_CORRECTION_COUNT
} ogmct_correction;

/* As summary.json has it. */
static inline const char *ogmct_correction_name(ogmct_correction correction)
{
    static const char *const names[OGMCT_CORRECTION_COUNT] = {
        "frames",     "air",   "dead_pixels", "outliers",  "lag",         "phase",
        "starvation", "rings", "hardening",   "direction", "angle_range", "center",
        "tilt",       "slant", "gaps",        "shifts",    "metal",       "margin"};
    return names[correction];
}

#endif
