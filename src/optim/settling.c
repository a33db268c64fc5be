#include "optim/settling.h"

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

static double stretches_left(double latest, double earlier, size_t iterations)
{
    if (latest >= HARDLY_SHRINKS * earlier)
        return LEFT_WHEN_CREEPING;
    return fmax(LEAST_LEFT,
                fmin(latest / (earlier - latest), MOST_LEFT_PER_ITERATION * (double)iterations));
}

bool ogmct_has_settled(ogmct_settling *settling, double moved, double norm)
{
    if (settling->tolerance == 0)
        return false;
    size_t now = settling->count++;
    double *paths = settling->paths;
    paths[now % HISTORY] = now ? paths[(now - 1) % HISTORY] + moved : 0;
    if (now < 3 * settling->least_stretch || now < settling->held_until)
        return false;

    size_t stretch = ogmct_min_size(
        now / 8 > settling->least_stretch ? now / 8 : settling->least_stretch, HISTORY / 2 - 1);
    double latest = paths[now % HISTORY] - paths[(now - stretch) % HISTORY];
    double earlier = paths[(now - stretch) % HISTORY] - paths[(now - 2 * stretch) % HISTORY];
    /* A path that still grows belongs to a method that is only gathering speed. */
    if (latest > 1.2 * earlier)
        return false;
    return latest * stretches_left(latest, earlier, now) <= settling->tolerance * norm;
}

void ogmct_settling_hold(ogmct_settling *settling, size_t iterations)
{
    settling->held_until = settling->count + iterations;
}
