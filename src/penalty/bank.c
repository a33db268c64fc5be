#include "penalty/bank.h"

#include "base/numeric.h"

#include <string.h>

/* At a blend of 0 and of 1. */
typedef struct {
    double sharp, smooth;
} ends;

typedef struct {
    double first[OGMCT_RECTANGLES], second[OGMCT_RECTANGLES];
    ends weight;
    double width; /* its δ over that of the pairs */
} learned_twins;

#include "penalty/learned_weights.h"

_Static_assert(OGMCT_COUNT(slopes) < OGMCT_MOST_TWINS, "a penalty may add its own");

static double dot(ends a, ends b)
{
    return a.sharp * b.sharp + a.smooth * b.smooth;
}

static ogmct_twins twins_of(const learned_twins *own, ends parts, double delta)
{
    double weight = dot(own->weight, parts);
    ogmct_twins twins = {.weights = {weight, weight}, .delta = own->width * delta};
    memcpy(twins.first, own->first, sizeof twins.first);
    memcpy(twins.second, own->second, sizeof twins.second);
    return twins;
}

ogmct_bank ogmct_learned_bank(double beta, const ogmct_potential *potential, double blend,
                              double interslice)
{
    /* The neighbouring slices take over some of the work. */
    double coupled = ogmct_min(interslice, 1);
    ends alone = {1 - blend, blend},
         parts = {alone.sharp * (1 + coupled * (in_volume.sharp - 1)),
                  alone.smooth * (1 + coupled * (in_volume.smooth - 1))};
    double unit = dot(straight, parts);
    ogmct_bank bank = {{*potential, beta * unit, dot(diagonal, parts) / unit,
                        interslice * dot(across, alone) / unit}};
    parts = (ends){beta * parts.sharp, beta * parts.smooth};
    bank.filters.twists = twins_of(&twists, parts, potential->delta);
    for (size_t i = 0; i < OGMCT_COUNT(slopes); i++)
        bank.filters.slopes[bank.filters.count++] = twins_of(&slopes[i], parts, potential->delta);
    return bank;
}
