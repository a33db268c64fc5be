#include "io/scanners/description.h"

#include "base/numeric.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

ogmct_locator ogmct_part_of(const char *path, const char *part)
{
    ogmct_locator locator;
    snprintf(locator.text, sizeof locator.text, "%s%s%s", path, *part ? ":" : "", part);
    return locator;
}

ogmct_locator ogmct_name_of_part(const char *first, size_t part)
{
    ogmct_locator name = ogmct_part_of(first, "");
    char *last = NULL;
    for (char *at = name.text; (at = strstr(at, "~00")); at++)
        last = at;
    if (last)
        memcpy(last + 1, (char[]){(char)('0' + part / 10), (char)('0' + part % 10)}, 2);
    return name;
}

ogmct_description ogmct_blank_description(void)
{
    return (ogmct_description){.open_level = NAN,
                               .flat_level = NAN,
                               .dark_level = NAN,
                               .saturation = NAN,
                               .flat_exposure = NAN,
                               .angle_start = NAN,
                               .angle_step = NAN,
                               .views = NAN,
                               .rows = NAN,
                               .columns = NAN,
                               .metres = 1,
                               .energy = NAN,
                               .propagation = NAN,
                               .pitch = NAN,
                               .row_pitch = NAN,
                               .source_origin = NAN,
                               .source_detector = NAN,
                               .center = NAN,
                               .center_row = NAN,
                               .axis_tilt = NAN,
                               .tilt = NAN,
                               .slant = NAN,
                               .feed = NAN};
}

/* Our distances run along the ray through the axis. */
void ogmct_face_the_axis(double offset, ogmct_description *scan)
{
    double slope = offset / scan->source_origin;
    scan->source_origin *= hypot(1, slope);
    scan->source_detector *= hypot(1, slope);
    scan->slant = offset != 0 ? atan(slope) / OGMCT_DEGREE : NAN;
}

void ogmct_add_caveat(ogmct_description *scan, ogmct_topic topic, const char *format, ...)
{
    if (scan->check_count == OGMCT_MOST_DOUBTS)
        return;
    ogmct_caveat *caveat = &scan->caveats[scan->check_count++];
    caveat->topic = topic;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(caveat->text, sizeof caveat->text, format, arguments);
    va_end(arguments);
}
