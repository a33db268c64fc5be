#include "io/text/forms.h"

/* Headings that have a word which starts so, and that have just that word. */
#define STARTS(words) "(^|[^a-z])(" words ")"
#define WORD(words) STARTS(words) "([^a-z]|$)"

#define AXIS(what, label, names, axis)                                                             \
    {                                                                                              \
        "the " axis " of " what, label axis, "^(" names ")[^a-z]*" axis "([^a-z]|$)"               \
    }
#define VECTOR(what, label, names)                                                                 \
    AXIS(what, label, names, "x"), AXIS(what, label, names, "y"), AXIS(what, label, names, "z")

const ogmct_table_form ogmct_angle_form = {
    "angles",
    1,
    1,
    true,
    {{"an angle", "angle", STARTS("ang|phi|rot|deg") "|angle|theta|omega|winkel|\u03B8|\u00B0"}}};
const ogmct_table_form ogmct_key_form = {
    "image keys", 1, 1, true, {{"a key", "key", STARTS("key")}}};
const ogmct_table_form ogmct_level_form = {
    "levels", 1, 1, false, {{"a level", "level", STARTS("air") "|level|pegel"}}};
const ogmct_table_form ogmct_shift_form = {
    "shifts",
    1,
    3,
    false,
    {{"the shift in columns", "columns",
      WORD("(d|shift|offset)?[xu](shift|offset)?") "|" STARTS("col|horiz|across")},
     {"the shift in rows", "rows",
      WORD("(d|shift|offset)?[yzv](shift|offset)?") "|" STARTS("row|vert|along")},
     {"the error of its angle", "turn", "^turn$"}},
    1};
const ogmct_table_form ogmct_vector_form = {
    "vectors",
    12,
    12,
    false,
    {VECTOR("the source", "src", "s|src|source|ray"), VECTOR("the detector", "d", "d|det|detector"),
     VECTOR("the step to the next column", "u", "u|col|column"),
     VECTOR("the step to the next row", "v", "v|row")}};
