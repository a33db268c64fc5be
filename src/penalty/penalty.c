#include "penalty/penalty.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/sum.h"

#include <math.h>

enum { BAND_ROWS = 32, PHASES = 64 };
#define DIAGONAL 0.70710678118654752

ogmct_bank ogmct_bank_of(const ogmct_penalty *penalty)
{
    ogmct_bank bank = {{penalty->potential, penalty->beta, DIAGONAL, penalty->interslice}};
    if (penalty->prior == OGMCT_FILTERS)
        bank = ogmct_learned_bank(penalty->beta, &penalty->potential, penalty->blend,
                                  penalty->interslice);
    /* Rows count downwards, and y upwards. */
    if (penalty->directional > 0)
        bank.filters.slopes[bank.filters.count++] =
            (ogmct_twins){{cos(penalty->direction) / 2},
                          {-sin(penalty->direction) / 2},
                          {penalty->beta * penalty->directional, 0},
                          penalty->potential.delta};
    bank.materials = penalty->materials;
    bank.materials.weight *= penalty->materials.count > 0 ? penalty->beta : 0;
    return bank;
}

static double add_bank(const ogmct_bank *bank, const ogmct_band *band)
{
    double pairs = ogmct_pairs_add(&bank->pairs, band);
    double filters = ogmct_filters_add(&bank->filters, band);
    return pairs + filters +
           ogmct_materials_add(&bank->materials, bank->pairs.potential.delta, band);
}

typedef struct {
    ogmct_bank bank;
    const ogmct_neighbourhood *around;
    float *gradient;
} evaluation;

static double add_band(const void *context, size_t begin, size_t end)
{
    const evaluation *work = context;
    size_t width = work->around->geometry->width;
    return add_bank(&work->bank,
                    &(ogmct_band){work->around,
                                  {begin, end},
                                  work->gradient ? work->gradient + begin * width : NULL});
}

double ogmct_penalty_evaluate(const ogmct_penalty *penalty, const ogmct_neighbourhood *around,
                              ogmct_range slices, float *gradient)
{
    size_t height = around->geometry->height;
    return ogmct_sum_part(slices.begin * height, slices.end * height, BAND_ROWS, add_band,
                          &(evaluation){ogmct_bank_of(penalty), around, gradient});
}

double ogmct_penalty_below(const ogmct_penalty *penalty, const ogmct_neighbourhood *around)
{
    ogmct_pairs pairs = ogmct_bank_of(penalty).pairs;
    return ogmct_pairs_below(&pairs, around);
}

void ogmct_penalty_add_slopes(const ogmct_penalty *penalty, const ogmct_neighbourhood *around,
                              ogmct_range rows, float *gradient)
{
    ogmct_bank bank = ogmct_bank_of(penalty);
    add_bank(&bank, &(ogmct_band){around, rows, gradient, .is_rough = true});
}

static double stiffness_of(const ogmct_bank *bank, double right, double down)
{
    return ogmct_pairs_stiffness(&bank->pairs, right, down) +
           ogmct_filters_stiffness(&bank->filters, right, down) + bank->materials.weight;
}

double ogmct_penalty_stiffness(const ogmct_penalty *penalty, double right, double down)
{
    ogmct_bank bank = ogmct_bank_of(penalty);
    return stiffness_of(&bank, right, down);
}

/* Its terms turn at most three times as fast as either phase. By Bernstein's inequality, the peak
 * is then within this factor of the nearest sample. */
static double largest_stiffness(const ogmct_bank *bank)
{
    double step = OGMCT_PI / PHASES, largest = 0;
    for (int right = -PHASES; right < PHASES; right++)
        for (int down = 0; down <= PHASES; down++)
            largest = ogmct_max(stiffness_of(bank, right * step, down * step), largest);
    return largest / cos(3 * step);
}

/* |ψ''| ≤ 1, so the Hessian is at most that of quadratics on an endless grid. For plain pairs that
 * is largest on stripes one pixel wide. Filters see the slice mirrored at its edges, so the bound
 * holds for them only without the directional one, which is not its own mirror image. */
double ogmct_penalty_lipschitz(const ogmct_penalty *penalty)
{
    ogmct_bank bank = ogmct_bank_of(penalty);
    if (penalty->prior == OGMCT_PAIRS && bank.filters.count == 0)
        return penalty->beta * (4 + 4 * sqrt(2) + 4 * penalty->interslice) + bank.materials.weight;
    if (penalty->prior == OGMCT_PAIRS || penalty->directional == 0)
        return largest_stiffness(&bank);
    bank.filters.count--;
    return largest_stiffness(&bank) +
           2 * (1 + fabs(cos(2 * penalty->direction))) * penalty->beta * penalty->directional;
}

ogmct_penalty ogmct_widened(ogmct_penalty penalty, double factor)
{
    if (penalty.potential.kind != OGMCT_QUADRATIC) {
        penalty.potential.delta *= factor;
        penalty.beta /= factor;
    }
    return penalty;
}

ogmct_penalty ogmct_quadratic_likeness(ogmct_penalty penalty)
{
    penalty.potential = (ogmct_potential){OGMCT_QUADRATIC, .delta = 0x1p10};
    penalty.materials.count = ogmct_min_size(penalty.materials.count, 1);
    penalty.materials.values[0] = 0;
    return penalty;
}
