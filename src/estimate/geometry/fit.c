#include "estimate/geometry/fit.h"

#include "base/least_squares.h"
#include "base/memory.h"
#include "base/sum.h"
#include "estimate/geometry/patterns.h"
#include "estimate/geometry/residual.h"

#include <stdlib.h>
#include <string.h>

enum { MOST = OGMCT_PARAMETER_COUNT };

/* Enough for the longest steps to cross most of a coarse detector; and so many may go too far. */
enum { MOST_ROUNDS = 12, MOST_FAILURES = 3 };

/* In coarse pixels: the longest step; the move after which the patterns are out of date; and one
 * that ends the fit. */
#define LONGEST_STEP 2
#define STALE_MOVE 0.5
#define SETTLED 0.02

/* A step that raises the misfit by the first factor went too far, and new parameters must lower it
 * by the second. */
#define OVERSHOT 1.1
#define LEAST_GAIN 0.98

/* Noise alone explains about the square of ten rays, and hardly ever that of so many. */
#define CHANCE 100

/* What the model lacks may look like a parameter to this part of its square. For one that is well
 * known, the second counts. */
#define LIKENESS 0.15
#define CLEAR_LIKENESS 0.4

/* The part of the grid's square that a parameter may explain. */
#define GRID_LIKENESS 0.1

/* A parameter that has support keeps it on this part of the evidence, lest it come and go. */
#define HYSTERESIS 0.25

/* What tips or spreads the rays leaves a pattern that the image follows badly, so that a linear
 * model sees only about this part of its evidence. */
#define UNDERRATED 0.1

/* The residual as a linear function of some parameters. Squares are relative to the data's. */
typedef struct {
    size_t count;
    ogmct_parameter of[MOST];
    float *patterns; /* less what the image can take up; and room for one more */
    ogmct_instrument origin;
    double data_square;
    double hessian[MOST][MOST], gradient[MOST];
} linear_model;

static bool is_in_scope(const ogmct_fit *fit, ogmct_parameter parameter, ogmct_scope scope)
{
    ogmct_parameter_row row = ogmct_row_of(parameter);
    return row.effect != OGMCT_JUMPS && fit->finds.of[parameter] != OGMCT_IGNORED &&
           (!row.is_of_half_turn || fit->is_supported[parameter] ||
            (!fit->is_cut && lround(fit->misfit.coverage / OGMCT_PI - 0.25) == 1)) &&
           !(scope.is_thin && row.needs_rows && row.effect == OGMCT_MOVES_ORBIT) &&
           (parameter == OGMCT_FIT_CENTER || (row.needs_rows ? scope.has_along : scope.has_across));
}

/* Most need more evidence than a residual of the expected size can hold. A drift is faint enough
 * for hardening to pass for it. */
static bool is_looked_at(const ogmct_fit *fit, ogmct_parameter parameter, ogmct_scope scope)
{
    ogmct_parameter_row row = ogmct_row_of(parameter);
    ogmct_standing standing = fit->finds.of[parameter];
    if (!is_in_scope(fit, parameter, scope))
        return false;
    if (row.shapes_lag || (parameter == OGMCT_FIT_LAG && fit->found.lag.fraction != 0))
        return fit->found.lag.fraction != 0 &&
               (ogmct_is_sought(standing) || ogmct_is_notable(fit->misfit) ||
                fit->is_supported[parameter]);
    if (fit->is_supported[parameter] || (scope.only_refines && row.key) ||
        (fit->is_ruled_out[parameter] && row.key && parameter != OGMCT_FIT_CENTER))
        return fit->is_supported[parameter];
    if (!row.key)
        return (!scope.only_refines && ogmct_is_notable(fit->misfit)) ||
               is_in_scope(fit, OGMCT_FIT_DRIFT, scope);
    return ogmct_is_notable(fit->misfit) || standing == OGMCT_ASKED ||
           (row.is_subtle && (standing == OGMCT_UNSAID || row.has_no_default));
}

static void find_gradient(ogmct_reprojection *coarse, const linear_model *model,
                          const float *values, size_t count, double *products)
{
    ogmct_weigh_residual(coarse, values, coarse->filtered);
    for (size_t i = 0; i < count; i++)
        products[i] =
            ogmct_dot(coarse->size, model->patterns + i * coarse->size, coarse->filtered) /
            model->data_square;
}

static bool linearise(ogmct_reprojection *coarse, const ogmct_fit *fit, ogmct_scope scope,
                      linear_model *model, ogmct_error *error)
{
    free(model->patterns);
    *model = (linear_model){.origin = fit->found, .data_square = ogmct_data_square(coarse)};
    for (ogmct_parameter i = 0; i < OGMCT_PARAMETER_COUNT; i++)
        if (is_looked_at(fit, i, scope))
            model->of[model->count++] = i;
    model->count = ogmct_row_of(model->of[0]).key ? model->count : 0;
    model->patterns = ogmct_allocate(coarse->size, model->count * sizeof(float), error);
    for (size_t i = 0; model->patterns && i < model->count; i++) {
        float *pattern = model->patterns + i * coarse->size;
        if (!ogmct_find_pattern(coarse, &fit->found, model->of[i], pattern, error))
            return false;
        ogmct_remove_projections(coarse, pattern, NULL,
                                 ogmct_row_of(model->of[i]).is_subtle ? OGMCT_FULL_STEPS
                                                                      : OGMCT_FULL_STEPS / 2);
        find_gradient(coarse, model, pattern, i + 1, model->hessian[i]);
        for (size_t j = 0; j < i; j++)
            model->hessian[j][i] = model->hessian[i][j];
    }
    if (model->patterns)
        find_gradient(coarse, model, coarse->residual, model->count, model->gradient);
    return model->patterns != NULL;
}

static double dot(size_t count, const double *a, const double *b)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

/* What the image cannot follow of a pattern makes the steps too short. The BFGS update learns by
 * how much, with Powell's damping. */
static void learn_from_step(ogmct_reprojection *coarse, const double *step, linear_model *model)
{
    size_t count = model->count;
    double seen[MOST], foreseen[MOST], before[MOST];
    memcpy(before, model->gradient, sizeof before);
    find_gradient(coarse, model, coarse->residual, count, model->gradient);
    for (size_t i = 0; i < count; i++) {
        seen[i] = model->gradient[i] - before[i];
        foreseen[i] = dot(count, model->hessian[i], step);
    }
    double bend = dot(count, step, foreseen), ratio = dot(count, step, seen) / bend,
           trust = ratio < HYSTERESIS ? (1 - HYSTERESIS) / (1 - ratio) : 1;
    for (size_t i = 0; i < count; i++)
        seen[i] = trust * seen[i] + (1 - trust) * foreseen[i];
    for (size_t i = 0; bend > 0 && i < count; i++)
        for (size_t j = 0; j < count; j++)
            model->hessian[i][j] +=
                seen[i] * seen[j] / dot(count, step, seen) - foreseen[i] * foreseen[j] / bend;
}

/* The best values for some of a model's parameters, with the others at their starts. */
typedef struct {
    bool is_free[MOST];
    bool is_pinned[MOST];         /* it is free, but has come up against a bound */
    double now[MOST], best[MOST]; /* from the starts */
    double stiffness[MOST];
    double square; /* that would be left */
} subset;

static bool is_solved(const subset *chosen, size_t index)
{
    return chosen->is_free[index] && !chosen->is_pinned[index];
}

static void solve_subset(const linear_model *model, double square, subset *chosen)
{
    size_t count = model->count;
    double matrix[MOST * MOST], step[MOST];
    for (size_t i = 0; i < count; i++)
        step[i] = chosen->is_pinned[i] ? 0 : chosen->now[i];
    for (size_t i = 0; i < count; i++) {
        chosen->best[i] = dot(count, model->hessian[i], step) - model->gradient[i];
        for (size_t j = 0; j < count; j++)
            matrix[i * count + j] =
                is_solved(chosen, i) && is_solved(chosen, j) ? model->hessian[i][j] : 0;
    }
    ogmct_solve_normal(count, count, matrix, chosen->best, chosen->stiffness);
    for (size_t i = 0; i < count; i++) {
        chosen->best[i] = chosen->is_pinned[i] ? chosen->now[i] : chosen->best[i];
        step[i] = chosen->best[i] - chosen->now[i];
    }
    chosen->square = square;
    for (size_t i = 0; i < count; i++)
        chosen->square += step[i] * (2 * model->gradient[i] + dot(count, model->hessian[i], step));
}

/* The one test: a parameter must explain more than noise, the grid and whatever else is left could.
 */
static double least_evidence(const ogmct_fit *fit, ogmct_parameter parameter, double square,
                             size_t rays)
{
    ogmct_parameter_row row = ogmct_row_of(parameter);
    double noise = pow(fit->misfit.noise, 2), grid = pow(fit->misfit.grid, 2),
           left = ogmct_max(square, noise);
    return noise * CHANCE / (double)rays + GRID_LIKENESS * grid +
           (row.hides_faults ? pow(fit->misfit.response / 2, 2) : 0) +
           (row.is_well_known ? CLEAR_LIKENESS : LIKENESS) * (left - noise);
}

/* Some need no evidence of their own: the centre was found without the faults, a lag and its shape
 * are one, and a guess or a far start is nothing to return to. */
static bool is_carried(const ogmct_fit *fit, const linear_model *model, const subset *chosen,
                       ogmct_parameter parameter)
{
    ogmct_parameter_row row = ogmct_row_of(parameter);
    bool is_sought = ogmct_is_sought(fit->finds.of[parameter]), is_free[MOST];
    if (parameter == OGMCT_FIT_LAG || row.shapes_lag)
        return fit->found.lag.fraction >= ogmct_row_of(OGMCT_FIT_LAG).negligible &&
               (is_sought || fit->start.lag.fraction == 0);
    if (parameter != OGMCT_FIT_CENTER)
        return (row.has_no_default && is_sought) ||
               (row.hides_faults && fabs(fit->start.range) != 1);
    memcpy(is_free, fit->is_supported, sizeof is_free);
    for (size_t i = 0; i < model->count; i++)
        is_free[model->of[i]] = chosen->is_free[i];
    bool has_fault = fit->found.detector.shifts != fit->start.detector.shifts;
    for (ogmct_parameter i = 0; i < OGMCT_PARAMETER_COUNT; i++)
        has_fault |= is_free[i] && i != OGMCT_FIT_CENTER && ogmct_row_of(i).key;
    return is_sought && has_fault;
}

/* A first step may fall short by half. */
static double least_move(const ogmct_fit *fit, const ogmct_reprojection *coarse,
                         ogmct_parameter parameter)
{
    ogmct_parameter_row row = ogmct_row_of(parameter);
    return ogmct_max((double)coarse->resolution.source->loader->layout.binning *
                         (fit->finds.of[parameter] == OGMCT_GIVEN ? OGMCT_LEAST_QUESTIONED / 2
                                                                  : OGMCT_LEAST_MOVE),
                     row.negligible / fabs(row.unit(&fit->found)));
}

/* Its evidence over the least that will do. A move that is too small or out of bounds has none. */
static double support_for(const ogmct_fit *fit, const ogmct_reprojection *coarse,
                          const subset *chosen, size_t index, ogmct_parameter parameter)
{
    ogmct_instrument moved = fit->start;
    ogmct_move_parameter(&moved, parameter, chosen->best[index]);
    double move = fabs(ogmct_parameter_change(&fit->start, &moved, parameter)),
           slack = fit->is_supported[parameter] ? HYSTERESIS : 1;
    ogmct_parameter_row row = ogmct_row_of(parameter);
    slack = (row.needs_rows || row.has_no_default) && ogmct_is_notable(fit->misfit) ? UNDERRATED
                                                                                    : slack;
    if (row.hides_faults && fit->finds.of[parameter] != OGMCT_ASKED &&
        moved.range / fit->found.range < ogmct_least_range(fit->misfit))
        return 0;
    return move < ogmct_max(slack, HYSTERESIS) * least_move(fit, coarse, parameter)
               ? 0
               : pow(move / fit->uncertainty[parameter], 2) / slack;
}

static void solve_within_bounds(const linear_model *model, const ogmct_fit *fit, subset *chosen)
{
    memset(chosen->is_pinned, 0, sizeof chosen->is_pinned);
    solve_subset(model, pow(fit->misfit.left, 2), chosen);
    for (size_t i = 0; i < model->count; i++) {
        ogmct_instrument moved = fit->found;
        double step = chosen->best[i] - chosen->now[i];
        ogmct_move_parameter(&moved, model->of[i], step);
        chosen->is_pinned[i] = chosen->is_free[i] && step != 0 &&
                               ogmct_parameter_change(&fit->found, &moved, model->of[i]) == 0;
    }
    solve_subset(model, pow(fit->misfit.left, 2), chosen);
}

/* Backward elimination: the parameter with the least support goes, until all have enough. */
static subset choose_subset(const linear_model *model, const ogmct_reprojection *coarse,
                            ogmct_fit *fit)
{
    subset chosen = {0};
    for (size_t i = 0; i < model->count; i++) {
        chosen.is_free[i] = true;
        chosen.now[i] = ogmct_parameter_change(&fit->start, &fit->found, model->of[i]);
    }
    for (size_t weakest = 0; weakest < MOST;) {
        solve_within_bounds(model, fit, &chosen);
        double least = 1;
        weakest = MOST;
        for (size_t i = 0; i < model->count; i++) {
            if (!chosen.is_free[i])
                continue;
            double stiffness = chosen.is_pinned[i] ? model->hessian[i][i] : chosen.stiffness[i];
            fit->uncertainty[model->of[i]] =
                sqrt(least_evidence(fit, model->of[i], chosen.square, coarse->size) / stiffness);
            double support = is_carried(fit, model, &chosen, model->of[i])
                                 ? INFINITY
                                 : support_for(fit, coarse, &chosen, i, model->of[i]);
            weakest = support < least ? i : weakest;
            least = ogmct_min(support, least);
        }
        if (weakest < MOST)
            chosen.is_free[weakest] = false;
    }
    for (size_t i = 0; i < model->count; i++)
        fit->is_supported[model->of[i]] = chosen.is_free[i];
    return chosen;
}

/* Overwrites `changes` with those of the model's parameters, and returns the largest. */
static double find_changes(const linear_model *model, const ogmct_instrument *from,
                           const ogmct_instrument *to, double *changes)
{
    double largest = 0;
    for (size_t i = 0; i < model->count; i++) {
        changes[i] = ogmct_parameter_change(from, to, model->of[i]);
        largest = ogmct_max(largest, fabs(changes[i]));
    }
    return largest;
}

/* Those that are only allowed for stay at 0: the residual is linear in them. */
static void take_step(const linear_model *model, const subset *chosen, double longest,
                      ogmct_fit *fit)
{
    size_t count = 0;
    double length = longest;
    for (; count < model->count && ogmct_row_of(model->of[count]).key; count++)
        length = ogmct_max(length, fabs(chosen->best[count] - chosen->now[count]));
    for (size_t i = 0; i < count; i++)
        if (chosen->is_free[i] || length > longest)
            ogmct_move_parameter(&fit->found, model->of[i],
                                 (chosen->best[i] - chosen->now[i]) * longest / length);
        else
            ogmct_copy_parameter(&fit->found, &fit->start, model->of[i]);
}

typedef struct {
    ogmct_fit *fit;
    ogmct_scope scope;
    linear_model model;
    ogmct_instrument last; /* before the last step */
    bool had_lag;          /* when the model was made */
    double length; /* of that step, in coarse pixels, but for moves well within their uncertainty */
    double least;  /* misfit so far */
    ogmct_misfit first; /* before any step */
    int failures;
    ogmct_error *error;
} descent;

/* A step that went too far is halved or, in the last round, taken back. */
static bool descend(descent *work, ogmct_reprojection *coarse, bool is_last)
{
    ogmct_fit *fit = work->fit;
    linear_model *model = &work->model;
    double pixel = coarse->geometry.pitch / fit->found.detector.pitch, step[MOST],
           left = ogmct_relative_norm(coarse, coarse->residual);
    work->length = find_changes(model, &work->last, &fit->found, step) / pixel;
    if (left > OVERSHOT * work->least) {
        is_last |= work->length < 2 * SETTLED || ++work->failures == MOST_FAILURES;
        for (size_t i = 0; i < model->count; i++)
            ogmct_move_parameter(&fit->found, model->of[i], -step[i] / 2);
        fit->found = is_last ? work->last : fit->found;
        work->length = is_last ? 0 : work->length;
        return true;
    }
    work->least = ogmct_min(work->least, left);
    fit->misfit.left = left;
    fit->is_cut = coarse->is_cut;
    bool has_lag = fit->found.lag.fraction != 0;
    if (model->patterns && has_lag == work->had_lag &&
        find_changes(model, &model->origin, &fit->found, (double[MOST]){0}) < STALE_MOVE * pixel)
        learn_from_step(coarse, step, model);
    else if (!ogmct_measure_misfit(coarse, &fit->misfit, work->error) ||
             !linearise(coarse, fit, work->scope, model, work->error))
        return false;
    work->first = work->first.left > 0 ? work->first : fit->misfit;
    work->had_lag = has_lag;
    work->last = fit->found;
    subset chosen = choose_subset(model, coarse, fit);
    take_step(model, &chosen, (is_last ? SETTLED : LONGEST_STEP) * pixel, fit);
    find_changes(model, &work->last, &fit->found, step);
    work->length = 0;
    for (size_t i = 0; i < model->count; i++)
        work->length = ogmct_max(work->length, fabs(step[i]) > fit->uncertainty[model->of[i]] / 2 ||
                                                       !chosen.is_free[i]
                                                   ? fabs(step[i]) / pixel
                                                   : 0);
    return true;
}

/* A finer copy has more noise and too few views, so it need not show a parameter better. */
static void keep_surer(const ogmct_fit *before, ogmct_fit *fit)
{
    for (ogmct_parameter i = 0; i < OGMCT_PARAMETER_COUNT; i++) {
        fit->is_surer |= fit->is_supported[i] && ogmct_row_of(i).key &&
                         (!before->is_supported[i] ||
                          fit->uncertainty[i] < OGMCT_CLEAR_RATIO * before->uncertainty[i]);
        if (before->is_supported[i] && fit->uncertainty[i] > OVERSHOT * before->uncertainty[i]) {
            ogmct_copy_parameter(&fit->found, &before->found, i);
            fit->uncertainty[i] = before->uncertainty[i];
            fit->is_supported[i] = true;
        }
    }
}

/* A linear model can promise a gain that does not come. */
static void confirm_gain(const descent *work, const ogmct_fit *before)
{
    ogmct_fit *fit = work->fit;
    bool has_new = false;
    for (ogmct_parameter i = 0; i < OGMCT_PARAMETER_COUNT; i++)
        has_new |= fit->is_supported[i] && !before->is_supported[i] && ogmct_row_of(i).key &&
                   !is_carried(before, &(linear_model){0}, &(subset){0}, i);
    if (!has_new || fit->misfit.left < LEAST_GAIN * work->first.left)
        return;
    fit->found = before->found;
    fit->misfit = work->first;
    memcpy(fit->is_supported, before->is_supported, sizeof fit->is_supported);
}

/* Whether the open beam came just before the scan changes all that a lag would show, so one fit
 * after another tries both. */
static void try_other_lag(const linear_model *model, ogmct_fit *fit)
{
    for (size_t i = 0; i < model->count && fit->found.lag.fraction == 0; i++)
        if (model->of[i] == OGMCT_FIT_LAG) {
            fit->is_ruled_out[OGMCT_FIT_LAG] &= fit->start.lag.start == 0;
            fit->found.lag.start = fit->start.lag.start = 1 - fit->start.lag.start;
        }
}

bool ogmct_fit_parameters(ogmct_resolution resolution, const ogmct_kernel *kernel,
                          ogmct_scope scope, ogmct_fit *fit, ogmct_error *error)
{
    scope.is_thin = resolution.source->rows / resolution.down < OGMCT_LEAST_ROWS;
    descent work = {fit,           scope, .last = fit->found, .length = INFINITY, .least = INFINITY,
                    .error = error};
    ogmct_fit before = *fit;
    bool is_going = true;
    for (int round = 1; is_going && work.length > SETTLED && round <= MOST_ROUNDS; round++) {
        ogmct_reprojection coarse;
        is_going =
            ogmct_reproject(&coarse, resolution, &fit->found, kernel, OGMCT_FULL_STEPS, error) &&
            descend(&work, &coarse, round == MOST_ROUNDS);
        for (size_t i = 0; i < work.model.count; i++)
            fit->is_ruled_out[work.model.of[i]] =
                work.length <= SETTLED && !fit->is_supported[work.model.of[i]] &&
                fit->uncertainty[work.model.of[i]] < least_move(fit, &coarse, work.model.of[i]);
        ogmct_reprojection_release(&coarse);
    }
    confirm_gain(&work, &before);
    keep_surer(&before, fit);
    try_other_lag(&work.model, fit);
    free(work.model.patterns);
    return is_going;
}
