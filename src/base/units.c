#include "base/units.h"

#include "base/numeric.h"

#include <math.h>
#include <string.h>
#include <strings.h>

typedef struct {
    const char *name;
    double size;
} unit_size;

/* Case does not matter, and a word may be plural. */
static double look_up(const unit_size *units, size_t count, const char *unit)
{
    for (size_t i = 0; i < count; i++) {
        size_t length = strlen(units[i].name);
        if (strncasecmp(unit, units[i].name, length) == 0 &&
            (!unit[length] || (length > 2 && strcasecmp(unit + length, "s") == 0)))
            return units[i].size;
    }
    return NAN;
}

double ogmct_metres_in(const char *unit)
{
    static const unit_size units[] = {{"m", 1},         {"meter", 1},         {"metre", 1},
                                      {"cm", 1e-2},     {"centimeter", 1e-2}, {"centimetre", 1e-2},
                                      {"mm", 1e-3},     {"millimeter", 1e-3}, {"millimetre", 1e-3},
                                      {"um", 1e-6},     {"\u00B5m", 1e-6},    {"\u03BCm", 1e-6},
                                      {"micron", 1e-6}, {"micrometer", 1e-6}, {"micrometre", 1e-6},
                                      {"nm", 1e-9},     {"nanometer", 1e-9},  {"nanometre", 1e-9}};
    return look_up(units, OGMCT_COUNT(units), unit);
}

double ogmct_radians_in(const char *unit)
{
    static const unit_size units[] = {{"deg", OGMCT_DEGREE},
                                      {"degree", OGMCT_DEGREE},
                                      {"\u00B0", OGMCT_DEGREE},
                                      {"rad", 1},
                                      {"radian", 1}};
    return look_up(units, OGMCT_COUNT(units), unit);
}

double ogmct_kev_in(const char *unit)
{
    static const unit_size units[] = {
        {"keV", 1}, {"kiloelectron_volt", 1}, {"eV", 1e-3}, {"electron_volt", 1e-3}};
    return look_up(units, OGMCT_COUNT(units), unit);
}
