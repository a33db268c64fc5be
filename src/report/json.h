/* What the JSON writers share. */
#ifndef OGMCT_REPORT_JSON_H
#define OGMCT_REPORT_JSON_H

#include "base/error.h"

#include <jansson.h>
#include <math.h>

/* JSON has no NaN or infinity. */
static inline json_t *ogmct_json_number(double value)
{
    return isfinite(value) ? json_real(value) : json_null();
}

/* Writes and releases `root`, which is NULL if it could not be built. */
static inline bool ogmct_json_write(FILE *stream, json_t *root, ogmct_error *error)
{
    bool is_written =
        root && json_dumpf(root, stream, JSON_INDENT(2)) == 0 && fputc('\n', stream) != EOF;
    json_decref(root);
    return is_written || ogmct_fail(error, "cannot write JSON");
}

#endif
