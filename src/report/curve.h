/* Cost curves, and the minimum that they tend to. */
#ifndef OGMCT_REPORT_CURVE_H
#define OGMCT_REPORT_CURVE_H

#include "io/text/cost_log.h"

typedef struct {
    char *label;        /* printable text */
    ogmct_cost_log log; /* at least one row */
    /* The method's bound at iteration n is bound_scale / guarantee(n); NULL to draw none. */
    double (*guarantee)(size_t n);
    double bound_scale;
    double offset; /* taken from its costs when they are drawn */
} ogmct_curve;

typedef struct {
    double value;
    char method[256]; /* a sentence that says how it was found */
} ogmct_minimum;

/* The least cost seen would make the best curve plunge at its end. So this takes off what that
 * curve has still to gain, going by how its gains have been shrinking. */
ogmct_minimum ogmct_estimate_minimum(const ogmct_curve *curves, size_t count);

/* The least `cost` in any of the logs. */
double ogmct_least_cost(const ogmct_curve *curves, size_t count);

#endif
