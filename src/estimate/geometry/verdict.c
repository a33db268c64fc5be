#include "estimate/geometry/verdict.h"

#include "base/least_squares.h"
#include "base/memory.h"
#include "base/sum.h"
#include "estimate/geometry/patterns.h"
#include "estimate/geometry/residual.h"
#include "operators/fbp/redundancy.h"

#include <stdlib.h>

static bool keep_worst_row(ogmct_reprojection *coarse, ogmct_picture *picture, ogmct_error *error)
{
    const ogmct_geometry *geometry = &coarse->geometry;
    size_t rays = ogmct_ray_count(geometry);
    ogmct_weigh_residual(coarse, coarse->residual, coarse->filtered);
    const float *worst = coarse->filtered;
    for (const float *row = worst; row < coarse->filtered + coarse->size; row += rays)
        worst = ogmct_norm(rays, row) > ogmct_norm(rays, worst) ? row : worst;
    *picture = (ogmct_picture){ogmct_allocate(rays, sizeof(float), error), geometry->views,
                               geometry->columns, 1, 1};
    ogmct_copy_floats(picture->values, worst, picture->values ? rays : 0);
    return picture->values != NULL;
}

/* What is left once the best mixture of hardening and scatter is taken from the residual. */
static bool allow_for_response(ogmct_reprojection *coarse, const ogmct_instrument *instrument,
                               float *patterns, double *left, ogmct_error *error)
{
    ogmct_small_system system = {2};
    for (size_t i = 0; i < 2; i++) {
        float *own = patterns + i * coarse->size;
        if (!ogmct_find_pattern(coarse, instrument, i ? OGMCT_FIT_SCATTER : OGMCT_FIT_HARDENING,
                                own, error))
            return false;
        ogmct_remove_projections(coarse, own, NULL, OGMCT_FULL_STEPS);
        ogmct_weigh_residual(coarse, own, coarse->filtered);
        system.right[i] = ogmct_dot(coarse->size, coarse->residual, coarse->filtered);
        for (size_t j = 0; j <= i; j++)
            system.matrix[i][j] = system.matrix[j][i] =
                ogmct_dot(coarse->size, patterns + j * coarse->size, coarse->filtered);
    }
    ogmct_small_solution found = ogmct_solve_small(&system);
    for (size_t i = 0; i < 2; i++)
        ogmct_add_scaled(coarse->size, coarse->residual, -found.values[i],
                         patterns + i * coarse->size);
    *left = ogmct_relative_norm(coarse, coarse->residual);
    return true;
}

static bool pass_judgement(ogmct_reprojection *coarse, const ogmct_instrument *instrument,
                           ogmct_verdict *verdict, ogmct_error *error)
{
    ogmct_misfit bent = verdict->misfit;
    verdict->outcome = OGMCT_FITS;
    if (!keep_worst_row(coarse, &verdict->residual, error))
        return false;
    if (ogmct_excess_of(bent) <= OGMCT_TOLERATED_EXCESS)
        return true;
    float *patterns = ogmct_allocate(coarse->size, 2 * sizeof *patterns, error);
    bool is_done =
        patterns && (ogmct_is_tolerable(bent) ||
                     allow_for_response(coarse, instrument, patterns, &bent.left, error));
    free(patterns);
    verdict->outcome = ogmct_is_tolerable(bent) ? OGMCT_FITS_BUT_FOR_HARDENING : OGMCT_DOES_NOT_FIT;
    return is_done;
}

/* Hardening makes an image negative in places too, and so do lines that go unmeasured: in a short
 * arc, around a wide object or off a cone's middle plane. Errors of single angles are no excuse. */
static bool check_sign(const ogmct_reprojection *coarse, const ogmct_instrument *instrument,
                       ogmct_verdict *verdict, ogmct_error *error)
{
    bool misses;
    if (coarse->is_cut || ogmct_crosses_slices(&coarse->geometry) ||
        !ogmct_is_too_negative(verdict->misfit) || verdict->outcome != OGMCT_FITS)
        return true;
    if (!ogmct_misses_directions(instrument->range == 1 ? &instrument->detector : &coarse->geometry,
                                 &misses, error))
        return false;
    verdict->is_negative = !misses;
    verdict->outcome = misses ? verdict->outcome : OGMCT_DOES_NOT_FIT;
    return true;
}

static bool judge_at(const ogmct_segment *segment, ogmct_resolution resolution,
                     const ogmct_instrument *instrument, bool only_measures, ogmct_verdict *verdict)
{
    ogmct_error *error = segment->context->error;
    ogmct_reprojection coarse;
    *verdict = (ogmct_verdict){0};
    bool is_done =
        ogmct_reproject(&coarse, resolution, instrument, segment->kernel, OGMCT_FULL_STEPS, error);
    coarse.ignores_offsets = true;
    if (is_done)
        ogmct_remove_projections(&coarse, coarse.residual, NULL, OGMCT_FULL_STEPS);
    is_done = is_done && ogmct_measure_misfit(&coarse, &verdict->misfit, error) &&
              (only_measures || (pass_judgement(&coarse, instrument, verdict, error) &&
                                 check_sign(&coarse, instrument, verdict, error)));
    ogmct_reprojection_release(&coarse);
    return is_done;
}

static ogmct_resolution finest_of(const ogmct_segment *segment)
{
    return ogmct_across_at(segment, ogmct_finest_across(segment));
}

/* The planes do not show all, so the volume has a say if it fits notably worse. */
bool ogmct_judge(const ogmct_segment *segment, const ogmct_instrument *instrument,
                 ogmct_verdict *verdict)
{
    ogmct_verdict volume = {0};
    bool has_volume = segment->has_planes && instrument->detector.rows >= OGMCT_LEAST_ROWS,
         is_judged = judge_at(segment, finest_of(segment), instrument, false, verdict) &&
                     (!has_volume || judge_at(segment, ogmct_along_at(segment, OGMCT_COARSEST),
                                              instrument, false, &volume));
    if (volume.outcome >= verdict->outcome && ogmct_is_notable(volume.misfit) &&
        ogmct_excess_of(volume.misfit) > ogmct_excess_of(verdict->misfit)) {
        ogmct_verdict planes = *verdict;
        *verdict = volume;
        verdict->is_of_volume = true;
        volume = planes;
    }
    free(volume.residual.values);
    return is_judged;
}

bool ogmct_measure_like(const ogmct_segment *segment, const ogmct_verdict *like,
                        const ogmct_instrument *instrument, ogmct_misfit *misfit)
{
    ogmct_verdict other;
    bool is_measured = judge_at(
        segment, like->is_of_volume ? ogmct_along_at(segment, OGMCT_COARSEST) : finest_of(segment),
        instrument, true, &other);
    *misfit = other.misfit;
    return is_measured;
}
