#include "optim/stopping_rule.h"

#include "base/memory.h"

#include <math.h>

enum { HISTORY = OGMCT_SETTLING_HISTORY };
/* What is left of the path, in latest stretches. The ratio of two early stretches is noisy, so the
 * series is held between two bounds. A path that hardly shrinks either creeps or is rounding, and
 * is given a fixed length. */
#define LEAST_LEFT 0.43
#define MOST_LEFT_PER_ITERATION 0.125
#define HARDLY_SHRINKS 0.9
#define LEFT_WHEN_CREEPING 9
/* Conjugate moves zigzag. */
#define DISTANCE_PER_PATH 0.7
/* The first rounds may shrink faster than this, but those to come will not. */
#define QUICKEST_SHRINKING 0.6

static double stretches_left(double latest, double earlier, size_t iterations)
{
    if (latest >= HARDLY_SHRINKS * earlier)
        return LEFT_WHEN_CREEPING;
    return fmax(LEAST_LEFT,
                fmin(latest / (earlier - latest), MOST_LEFT_PER_ITERATION * (double)iterations));
}

/* Returns the iteration. */
static size_t record(ogmct_settling *settling, double moved)
{
    size_t now = settling->count++;
    settling->paths[now % HISTORY] = now ? settling->paths[(now - 1) % HISTORY] + moved : 0;
    return now;
}

static double path_until(const ogmct_settling *settling, size_t end, size_t stretch)
{
    return settling->paths[end % HISTORY] - settling->paths[(end - stretch) % HISTORY];
}

/* After iteration `now`. NaN while there is no telling. */
static double distance_after(const ogmct_settling *settling, size_t now)
{
    if (now < 3 * settling->least_stretch)
        return NAN;
    size_t stretch = ogmct_min_size(
        now / 8 > settling->least_stretch ? now / 8 : settling->least_stretch, HISTORY / 2 - 1);
    double latest = path_until(settling, now, stretch),
           earlier = path_until(settling, now - stretch, stretch);
    /* A path that still grows belongs to a method that is only gathering speed. */
    return latest > 1.2 * earlier ? NAN : latest * stretches_left(latest, earlier, now);
}

bool ogmct_has_settled(ogmct_settling *settling, double moved, double norm)
{
    if (settling->tolerance == 0)
        return false;
    size_t now = record(settling, moved);
    return now >= settling->held_until &&
           distance_after(settling, now) <= settling->tolerance * norm;
}

double ogmct_distance_left(const ogmct_settling *settling)
{
    return settling->count > 0 ? distance_after(settling, settling->count - 1) : NAN;
}

/* Rounds may be long and short by turns, so one fall from a stretch to the next proves little. */
double ogmct_distance_left_of_rounds(const ogmct_settling *settling, bool creeps)
{
    size_t now = settling->count - (settling->count > 0),
           stretch = ogmct_min_size(now / 4, HISTORY / 2 - 1);
    if (stretch == 0)
        return NAN;
    double latest = path_until(settling, now, stretch),
           earlier = path_until(settling, now - stretch, stretch),
           earliest = path_until(settling, now - 2 * stretch, stretch),
           ratio = fmax(fmax(latest / earlier, earlier / earliest),
                        pow(QUICKEST_SHRINKING, (double)stretch));
    double left = !creeps && ratio < HARDLY_SHRINKS ? ratio / (1 - ratio) : LEFT_WHEN_CREEPING;
    return DISTANCE_PER_PATH * latest * left;
}

bool ogmct_have_rounds_settled(ogmct_settling *settling, double moved, double norm, bool creeps)
{
    if (settling->tolerance == 0)
        return false;
    record(settling, moved);
    return ogmct_distance_left_of_rounds(settling, creeps) <= settling->tolerance * norm;
}

void ogmct_settling_hold(ogmct_settling *settling, size_t iterations)
{
    settling->held_until = settling->count + iterations;
}
