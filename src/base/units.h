/* Units, as files and people name them. */
#ifndef OGMCT_BASE_UNITS_H
#define OGMCT_BASE_UNITS_H

/* All are NaN for a name that they do not know. */
double ogmct_metres_in(const char *unit);
double ogmct_radians_in(const char *unit);
double ogmct_kev_in(const char *unit);

#endif
