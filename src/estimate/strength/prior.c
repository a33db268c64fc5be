#include "estimate/strength/prior.h"

#include "estimate/padding/hull.h"
#include "estimate/strength/materials.h"
#include "estimate/strength/parameter_search.h"

#include <math.h>

bool ogmct_check_prior(const ogmct_calibration_options *options, const ogmct_geometry *geometry,
                       ogmct_error *error)
{
    if (ogmct_crosses_slices(geometry) && ogmct_goes_by_shadows(options->support))
        return ogmct_reject_setting(error,
                                    "image.support = %s is for parallel and fan beams; in a cone, "
                                    "or on another orbit than a circle, give image.mask",
                                    ogmct_support_name(options->support));
    return ogmct_check_materials(options, error);
}

bool ogmct_validates_filters(const ogmct_calibration_options *options)
{
    const ogmct_penalty *given = &options->penalty;
    return given->prior == OGMCT_FILTERS && (isnan(given->beta) || isnan(given->blend));
}

bool ogmct_prior_needs_attenuation(const ogmct_calibration_options *options)
{
    return isnan(options->penalty.beta) || isnan(options->penalty.potential.delta) ||
           ogmct_validates_filters(options);
}

double ogmct_prior_bytes(const ogmct_calibration_options *options, const ogmct_geometry *geometry,
                         ogmct_fbp_options fbp)
{
    return (ogmct_validates_filters(options) || options->material_items == 1) &&
                   ogmct_allows_validation(geometry)
               ? ogmct_cross_validation_bytes(geometry, fbp)
               : 0;
}

/* The views see the edges that lie along their rays, across which the image steps along the
 * detector. The more the views agree on that direction, the more it counts: a half turn has none.
 */
static void aim_across_rays(const ogmct_geometry *geometry, ogmct_penalty *penalty)
{
    double cosine = 0, sine = 0;
    for (size_t view = 0; view < geometry->views; view++) {
        cosine += cos(2 * geometry->angles[view]) / (double)geometry->views;
        sine += sin(2 * geometry->angles[view]) / (double)geometry->views;
    }
    penalty->direction = atan2(sine, cosine) / 2;
    penalty->directional *= hypot(cosine, sine);
}

/* A cone's cross-validation has one row for each slice, where the scan may have more or fewer. */
static double rows_for_each_slice(const ogmct_geometry *geometry)
{
    return ogmct_slice_spacing(geometry) * ogmct_magnification(geometry) / geometry->row_pitch;
}

/* The noise in the gradient, over that in the sample's, as far as that is due to the views. */
static double gain_of_views(const ogmct_validation_input *input)
{
    return sqrt(ogmct_views_per_voxel(&input->grid->kept) / (double)input->geometry->views);
}

/* A helix's rows cut through the slices, so voxels miss its edges along z as well. Cross-validation
 * in one plane sees none of that. */
static double gain_of_orbit(const ogmct_geometry *kept)
{
    return ogmct_orbit_of(kept) == OGMCT_HELIX ? sqrt(2) : 1;
}

/* Metal is not cross-validated, since the errors at its edges would outweigh the whole body. */
static bool settle_filters(ogmct_context *context, const ogmct_prior_evidence *evidence,
                           ogmct_penalty *penalty)
{
    const ogmct_calibration_options *options = evidence->options;
    ogmct_penalty given = *penalty;
    ogmct_guess_filters(&evidence->scales, penalty);
    bool validates = ogmct_validates_filters(options) &&
                     ogmct_allows_validation(evidence->input.geometry) && !evidence->has_metal;
    if (validates &&
        !ogmct_cross_validate_filters(context, &evidence->input, isnan(given.blend), penalty))
        return false;
    penalty->beta /= validates ? evidence->excess : 1;
    penalty->beta *= exp2(-options->sharpness) * gain_of_orbit(&evidence->input.grid->kept);
    penalty->beta = isnan(given.beta) ? penalty->beta * gain_of_views(&evidence->input) *
                                            sqrt(rows_for_each_slice(&evidence->input.grid->solved))
                                      : given.beta;
    return ogmct_note(context, "filters with beta %.4g, delta %.4g and blend %.2f", penalty->beta,
                      penalty->potential.delta, penalty->blend);
}

static bool settle_pairs(ogmct_context *context, const ogmct_prior_evidence *evidence,
                         ogmct_penalty *penalty)
{
    if (isnan(penalty->potential.delta))
        penalty->potential.delta = ogmct_automatic_delta(&evidence->scales);
    if (isnan(penalty->beta))
        penalty->beta = gain_of_views(&evidence->input) *
                        ogmct_automatic_beta(&evidence->scales, &penalty->potential,
                                             evidence->options->sharpness);
    return ogmct_note(context, "%s penalty with beta %.4g and delta %.4g",
                      evidence->options->potential_name, penalty->beta, penalty->potential.delta);
}

static bool report_disc(ogmct_context *context, const ogmct_validation_input *input)
{
    if (input->grid->support != OGMCT_SUPPORT_DISC)
        return true;
    ogmct_shadows shadows = ogmct_shadows_in(input->grid, input->sample, input->geometry->rows / 2);
    ogmct_disc disc;
    return ogmct_fit_disc(&shadows, &disc)
               ? ogmct_note(context, "the support is a disc of radius %.4g around (%.4g, %.4g)",
                            disc.radius, disc.x, disc.y)
               : ogmct_warn(context, "image.support is disc, but no disc casts the middle row's "
                                     "shadows; where none does, their hull is used");
}

bool ogmct_settle_prior(ogmct_context *context, const ogmct_prior_evidence *evidence,
                        ogmct_penalty *penalty)
{
    *penalty = evidence->options->penalty;
    if (ogmct_slice_count(&evidence->input.grid->solved) == 1)
        penalty->interslice = 0;
    aim_across_rays(&evidence->input.grid->kept, penalty);
    return report_disc(context, &evidence->input) &&
           (penalty->prior == OGMCT_FILTERS ? settle_filters : settle_pairs)(context, evidence,
                                                                             penalty) &&
           ogmct_settle_materials(context, evidence->options, &evidence->input, penalty);
}
