/* Points and directions in space. */
#ifndef OGMCT_GEOMETRY_VECTOR_H
#define OGMCT_GEOMETRY_VECTOR_H

#include <math.h>

typedef struct {
    double x, y, z;
} ogmct_vector;

/* from + times × step */
static inline ogmct_vector ogmct_step(ogmct_vector from, double times, ogmct_vector step)
{
    return (ogmct_vector){from.x + times * step.x, from.y + times * step.y,
                          from.z + times * step.z};
}

static inline ogmct_vector ogmct_times(double factor, ogmct_vector a)
{
    return (ogmct_vector){factor * a.x, factor * a.y, factor * a.z};
}

static inline ogmct_vector ogmct_minus(ogmct_vector a, ogmct_vector b)
{
    return ogmct_step(a, -1, b);
}

static inline double ogmct_inner(ogmct_vector a, ogmct_vector b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline ogmct_vector ogmct_cross(ogmct_vector a, ogmct_vector b)
{
    return (ogmct_vector){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static inline double ogmct_magnitude(ogmct_vector a)
{
    return sqrt(ogmct_inner(a, a));
}

static inline ogmct_vector ogmct_unit(ogmct_vector a)
{
    return ogmct_times(1 / ogmct_magnitude(a), a);
}

#endif
