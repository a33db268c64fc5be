#include "optim/stopping_rule.h"

#include "base/memory.h"

#include <math.h>

enum { HISTORY = OGMCT_PATH_HISTORY };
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
/* However its falls have shrunk of late, after n of them the cost's gap is taken to shrink no
 * faster than 1 / n to this power. The first few say little. */
#define QUICKEST_POWER 2.5
/* A draft has had at least two of those. */
enum { LEAST_FALLS = 4, DRAFTED_FALLS = 2 };

static double stretches_left(double latest, double earlier, size_t iterations)
{
    if (latest >= HARDLY_SHRINKS * earlier)
        return LEFT_WHEN_CREEPING;
    return fmax(LEAST_LEFT,
                fmin(latest / (earlier - latest), MOST_LEFT_PER_ITERATION * (double)iterations));
}

/* Returns the iteration. */
static size_t record(ogmct_stopping_rule *stopping, double moved)
{
    size_t now = stopping->count++;
    stopping->paths[now % HISTORY] = now ? stopping->paths[(now - 1) % HISTORY] + moved : 0;
    return now;
}

static double path_until(const ogmct_stopping_rule *stopping, size_t end, size_t stretch)
{
    return stopping->paths[end % HISTORY] - stopping->paths[(end - stretch) % HISTORY];
}

/* After iteration `now`. NaN while there is no telling. */
static double distance_after(const ogmct_stopping_rule *stopping, size_t now)
{
    if (now < 3 * stopping->least_stretch)
        return NAN;
    size_t stretch = ogmct_min_size(
        now / 8 > stopping->least_stretch ? now / 8 : stopping->least_stretch, HISTORY / 2 - 1);
    double latest = path_until(stopping, now, stretch),
           earlier = path_until(stopping, now - stretch, stretch);
    /* A path that still grows belongs to a method that is only gathering speed. */
    return latest > 1.2 * earlier ? NAN : latest * stretches_left(latest, earlier, now);
}

bool ogmct_has_settled(ogmct_stopping_rule *stopping, double moved, double norm)
{
    if (stopping->tolerance == 0)
        return false;
    size_t now = record(stopping, moved);
    return now >= stopping->held_until &&
           distance_after(stopping, now) <= stopping->tolerance * norm;
}

double ogmct_distance_left(const ogmct_stopping_rule *stopping)
{
    return stopping->count > 0 ? distance_after(stopping, stopping->count - 1) : NAN;
}

/* Rounds may be long and short by turns, so one fall from a stretch to the next proves little. */
double ogmct_distance_left_of_rounds(const ogmct_stopping_rule *stopping, bool creeps)
{
    size_t now = stopping->count - (stopping->count > 0),
           stretch = ogmct_min_size(now / 4, HISTORY / 2 - 1);
    if (stretch == 0)
        return NAN;
    double latest = path_until(stopping, now, stretch),
           earlier = path_until(stopping, now - stretch, stretch),
           earliest = path_until(stopping, now - 2 * stretch, stretch),
           ratio = fmax(fmax(latest / earlier, earlier / earliest),
                        pow(QUICKEST_SHRINKING, (double)stretch));
    double left = !creeps && ratio < HARDLY_SHRINKS ? ratio / (1 - ratio) : LEFT_WHEN_CREEPING;
    return DISTANCE_PER_PATH * latest * left;
}

bool ogmct_have_rounds_settled(ogmct_stopping_rule *stopping, double moved, double norm,
                               bool creeps)
{
    if (stopping->tolerance == 0)
        return false;
    record(stopping, moved);
    return ogmct_distance_left_of_rounds(stopping, creeps) <= stopping->tolerance * norm;
}

/* A round that failed proves nothing, and one that fell short may be made up for by the next. */
bool ogmct_has_cost_settled(ogmct_stopping_rule *stopping, double cost)
{
    size_t falls = stopping->costs;
    double earlier = stopping->fall, fall = stopping->cost - cost;
    if (falls > 0 && !(fall > 0))
        return false;
    stopping->costs++;
    stopping->cost = cost;
    stopping->fall = fall;
    falls += stopping->is_drafted ? DRAFTED_FALLS : 0;
    if (falls < LEAST_FALLS || stopping->count <= stopping->held_until)
        return false;
    double ratio = fmax(fall / earlier, 1 - QUICKEST_POWER / (double)falls);
    /* What is left after n falls has a curvature that goes as 1 / n². So the same distance is worth
     * less and less of the cost. */
    double slowness = pow((double)falls / LEAST_FALLS, 2);
    return ratio * ratio * earlier * slowness < (1 - ratio) * stopping->negligible_gap;
}

void ogmct_stopping_rule_hold(ogmct_stopping_rule *stopping, size_t iterations)
{
    stopping->held_until = stopping->count + iterations;
}
