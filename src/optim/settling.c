#include "optim/settling.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/sum.h"

#include <stdlib.h>
#include <string.h>

enum { HISTORY = 4096 };
/* A restart can make one stretch look very short, and rounding keeps the last ones from shrinking.
 */
#define FASTEST_SHRINKING 0.3
#define SLOWEST_SHRINKING 0.9

bool ogmct_settling_start(ogmct_settling *settling, size_t size, double tolerance,
                          size_t least_stretch, ogmct_error *error)
{
    *settling = (ogmct_settling){size,
                                 tolerance,
                                 least_stretch,
                                 ogmct_allocate(tolerance > 0 ? size : 0, sizeof(float), error),
                                 ogmct_allocate(tolerance > 0 ? HISTORY : 0, sizeof(double), error),
                                 0};
    return settling->previous && settling->paths;
}

void ogmct_settling_release(ogmct_settling *settling)
{
    free(settling->previous);
    free(settling->paths);
}

bool ogmct_has_settled(ogmct_settling *settling, const float *point)
{
    if (settling->tolerance == 0)
        return false;
    size_t now = settling->count++;
    double *paths = settling->paths;
    paths[now % HISTORY] =
        now ? paths[(now - 1) % HISTORY] + ogmct_distance(settling->size, point, settling->previous)
            : 0;
    memcpy(settling->previous, point, settling->size * sizeof *point);
    if (now < 3 * settling->least_stretch)
        return false;

    size_t stretch = ogmct_min_size(
        now / 5 > settling->least_stretch ? now / 5 : settling->least_stretch, HISTORY / 2 - 1);
    double latest = paths[now % HISTORY] - paths[(now - stretch) % HISTORY];
    double earlier = paths[(now - stretch) % HISTORY] - paths[(now - 2 * stretch) % HISTORY];
    /* A path that still grows belongs to a method that is only gathering speed. */
    if (latest > 1.2 * earlier)
        return false;
    double shrinking = ogmct_clamp(latest / earlier, FASTEST_SHRINKING, SLOWEST_SHRINKING);
    return latest * shrinking / (1 - shrinking) <=
           settling->tolerance * ogmct_norm(settling->size, point);
}
