/* Bounds on every entry of a point. */
#ifndef OGMCT_OPTIM_BOX_H
#define OGMCT_OPTIM_BOX_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    float low, high;              /* may be infinite */
    const unsigned char *is_free; /* for each entry; the others stay at 0, whatever the bounds */
} ogmct_box;

static inline float ogmct_within(ogmct_box box, float value)
{
    value = value < box.low ? box.low : value;
    return value > box.high ? box.high : value;
}

static inline float ogmct_confine(ogmct_box box, size_t entry, float value)
{
    return box.is_free[entry] ? ogmct_within(box, value) : 0;
}

#endif
