/* How long a run has left, going by how it has gone so far. */
#ifndef OGMCT_VOLUME_TIME_LEFT_H
#define OGMCT_VOLUME_TIME_LEFT_H

#include "solve/method_list.h"

/* Where a run is. */
typedef struct {
    size_t slab, slabs; /* that are solved in turn */
    size_t solve, solves;
    double slab_begun, last_slab_seconds; /* the second is 0 until a whole slab has been timed */
} ogmct_position;

/* How fast a solve nears its tolerance. All zeros to start with. */
typedef struct {
    struct {
        double iteration, distance; /* the second is relative, and the least so far */
    } latest, middle, early;        /* each is up to twice as far into the solve as the next */
} ogmct_approach;

void ogmct_follow_approach(ogmct_approach *approach, const ogmct_progress *now);

/* How many iterations a method will probably take in all, given that it has taken so many. Under a
 * tolerance, it goes by the rate at which the distance has fallen of late. */
double ogmct_likely_iterations(const ogmct_listed_method *method, size_t taken,
                               const ogmct_approach *approach);

/* `seconds` is what the solve under way has taken for its iterations. NaN if there is no telling.
 */
double ogmct_seconds_left(const ogmct_position *position, const ogmct_listed_method *method,
                          const ogmct_approach *approach, size_t iterations, double seconds);

/* Such as "40 s" or "2.5 h". */
ogmct_phrase ogmct_describe_seconds(double seconds);

#endif
