/* The options of the steps after the scan, a function for each. */
#include "config/options.h"

#include <math.h>
#include <string.h>

static ogmct_standing standing_of(const ogmct_settings *settings, ogmct_parameter parameter)
{
    const char *name = ogmct_row_of(parameter).key;
    ogmct_key key;
    if (!name || !ogmct_find_key(name, &key, &(ogmct_error){0}))
        return OGMCT_UNSAID;
    const char *preset = ogmct_key_info_of(key)->preset;
    if (ogmct_is(settings, key, "auto"))
        return preset && strcmp(preset, "auto") == 0 ? OGMCT_UNSAID : OGMCT_ASKED;
    bool is_left_out = !ogmct_text_of(settings, key) ||
                       (parameter == OGMCT_FIT_LAG_START && ogmct_asks_for_choice(settings, key));
    return is_left_out ? OGMCT_UNSAID : OGMCT_GIVEN;
}

static ogmct_search search_of(const ogmct_settings *settings)
{
    ogmct_search search = {0};
    for (ogmct_parameter i = 0; i < OGMCT_PARAMETER_COUNT; i++)
        search.of[i] = standing_of(settings, i);
    return search;
}

static ogmct_region region_of(const ogmct_value *value)
{
    const double *ends = value->items;
    return (ogmct_region){{(size_t)ends[0], (size_t)ends[1]}, {(size_t)ends[2], (size_t)ends[3]}};
}

static ogmct_switch is_fourier(const ogmct_settings *settings)
{
    if (ogmct_is(settings, OGMCT_SOLVER_PROJECTOR, "auto"))
        return OGMCT_AUTO;
    return ogmct_is(settings, OGMCT_SOLVER_PROJECTOR, "fourier") ? OGMCT_YES : OGMCT_NO;
}

/* The other methods rest on an L that is proven only for entries that are not negative. */
static const char *method_needing_direct(const ogmct_settings *settings)
{
    ogmct_solver_options solver = ogmct_solver_options_of(settings);
    for (size_t i = 0; i < solver.count; i++)
        if (ogmct_method_find(solver.names[i].text))
            return ogmct_method_find(solver.names[i].text)->name;
    return NULL;
}

static bool is_tuned_by_hand(const ogmct_settings *settings)
{
    return ogmct_is_given(settings, OGMCT_PENALTY_POTENTIAL) ||
           ogmct_is_given(settings, OGMCT_PENALTY_P) ||
           !ogmct_is(settings, OGMCT_PENALTY_BETA, "auto") ||
           !ogmct_is(settings, OGMCT_PENALTY_DELTA, "auto");
}

/* A blend speaks for the filters. FBP alone needs a penalty only for its log. */
static ogmct_prior prior_of(const ogmct_settings *settings)
{
    if (!ogmct_is(settings, OGMCT_PENALTY_PRIOR, "auto"))
        return ogmct_is(settings, OGMCT_PENALTY_PRIOR, "filters") ? OGMCT_FILTERS : OGMCT_PAIRS;
    if (!ogmct_is(settings, OGMCT_PENALTY_BLEND, "auto"))
        return OGMCT_FILTERS;
    ogmct_solver_options solver = ogmct_solver_options_of(settings);
    bool has_fast = false;
    for (size_t i = 0; i < solver.count; i++)
        has_fast |= strcmp(solver.names[i].text, "fast") == 0;
    return has_fast && !method_needing_direct(settings) && !is_tuned_by_hand(settings)
               ? OGMCT_FILTERS
               : OGMCT_PAIRS;
}

/* Methods that are compared must have the same goal, and materials ask for a flat image. */
static bool restores(const ogmct_settings *settings)
{
    ogmct_switch given = ogmct_switch_of(settings, OGMCT_PENALTY_RESTORE);
    return given == OGMCT_AUTO
               ? prior_of(settings) == OGMCT_FILTERS && !method_needing_direct(settings) &&
                     settings->of[OGMCT_PENALTY_MATERIALS].value.count == 0
               : given == OGMCT_YES;
}

ogmct_calibration_options ogmct_calibration_options_of(const ogmct_settings *settings)
{
    const ogmct_value *betas = &settings->of[OGMCT_PENALTY_BETA].value;
    return (ogmct_calibration_options){
        .finds = search_of(settings),
        .mask = ogmct_input_of(settings, OGMCT_IMAGE_MASK),
        .support = (ogmct_support_kind)ogmct_word_of(settings, OGMCT_IMAGE_SUPPORT),
        .region = region_of(&settings->of[OGMCT_IMAGE_REGION].value),
        .margin = ogmct_number_or(settings, OGMCT_IMAGE_MARGIN, NAN),
        .overhang = ogmct_switch_of(settings, OGMCT_IMAGE_OVERHANG),
        .window = (ogmct_window)ogmct_word_of(settings, OGMCT_SOLVER_FILTER),
        .penalty = {.potential = {(ogmct_potential_kind)ogmct_word_of(settings,
                                                                      OGMCT_PENALTY_POTENTIAL),
                                  ogmct_number_or(settings, OGMCT_PENALTY_DELTA, NAN),
                                  ogmct_number_of(settings, OGMCT_PENALTY_P)},
                    .beta = betas->count ? betas->items[0] : NAN,
                    .interslice = ogmct_number_of(settings, OGMCT_PENALTY_INTERSLICE),
                    .prior = prior_of(settings),
                    .blend = ogmct_number_or(settings, OGMCT_PENALTY_BLEND, NAN),
                    .directional = ogmct_number_of(settings, OGMCT_PENALTY_DIRECTIONAL),
                    .materials = {.weight =
                                      ogmct_number_of(settings, OGMCT_PENALTY_MATERIAL_WEIGHT)}},
        .materials = settings->of[OGMCT_PENALTY_MATERIALS].value.items,
        .material_items = settings->of[OGMCT_PENALTY_MATERIALS].value.count,
        .potential_name = ogmct_text_of(settings, OGMCT_PENALTY_POTENTIAL),
        .sharpness = ogmct_number_of(settings, OGMCT_PENALTY_SHARPNESS),
        .restores = restores(settings),
        .low = (float)ogmct_number_or(settings, OGMCT_IMAGE_MIN, -INFINITY),
        .high = (float)ogmct_number_or(settings, OGMCT_IMAGE_MAX, INFINITY),
        .is_fourier = is_fourier(settings),
        .needs_direct = method_needing_direct(settings)};
}

ogmct_problem_options ogmct_problem_options_of(const ogmct_settings *settings)
{
    return (ogmct_problem_options){.mask = ogmct_input_of(settings, OGMCT_IMAGE_MASK),
                                   .start = ogmct_input_of(settings, OGMCT_SOLVER_START),
                                   .starts_at_zero =
                                       ogmct_is(settings, OGMCT_SOLVER_START, "zero")};
}

ogmct_solver_options ogmct_solver_options_of(const ogmct_settings *settings)
{
    const ogmct_value *methods = &settings->of[OGMCT_SOLVER_METHODS].value,
                      *betas = &settings->of[OGMCT_PENALTY_BETA].value;
    ogmct_solver_options options = {
        .count = methods->count,
        .iterations = ogmct_count_of(settings, OGMCT_SOLVER_ITERATIONS),
        .tolerance = ogmct_number_or(settings, OGMCT_SOLVER_TOLERANCE, NAN),
        .restart = (ogmct_restart)ogmct_word_of(settings, OGMCT_SOLVER_RESTART),
        .preconditioning =
            (ogmct_preconditioning)ogmct_word_of(settings, OGMCT_SOLVER_PRECONDITIONER),
        .coefficients = {.is_given = ogmct_text_of(settings, OGMCT_SOLVER_COEFFICIENTS) != NULL,
                         .path = ogmct_path_of(settings, OGMCT_SOLVER_COEFFICIENTS),
                         .recipe = (ogmct_recipe)ogmct_word_of(settings, OGMCT_SOLVER_COEFFICIENTS),
                         .heavy_ball = {ogmct_number_of(settings, OGMCT_SOLVER_BALL_STEP),
                                        ogmct_number_of(settings, OGMCT_SOLVER_BALL_MOMENTUM)}},
        .low = ogmct_number_or(settings, OGMCT_IMAGE_MIN, -INFINITY),
        .high = ogmct_number_or(settings, OGMCT_IMAGE_MAX, INFINITY),
        .betas = betas->items,
        .beta_count = betas->count};
    for (size_t i = 0; i < methods->count; i++)
        options.names[i] =
            ogmct_word_at(ogmct_key_info_of(OGMCT_SOLVER_METHODS), (int)methods->items[i]);
    return options;
}

ogmct_volume_options ogmct_volume_options_of(const ogmct_settings *settings)
{
    const ogmct_value *device = &settings->of[OGMCT_SOLVER_DEVICE].value;
    return (ogmct_volume_options){
        .directory = ogmct_text_of(settings, OGMCT_OUTPUT_DIRECTORY),
        .resumes = ogmct_count_of(settings, OGMCT_RUN_RESUME),
        .checkpoint_seconds = ogmct_number_or(settings, OGMCT_SOLVER_CHECKPOINT, INFINITY),
        .slab = ogmct_count_of(settings, OGMCT_SOLVER_SLAB),
        .overlap = ogmct_number_or(settings, OGMCT_SOLVER_OVERLAP, NAN),
        .device = {(ogmct_device_kind)device->word, device->count > 0, (size_t)device->items[0]}};
}

ogmct_output_options ogmct_output_options_of(const ogmct_settings *settings,
                                             const char *config_path, ogmct_error *error)
{
    const double *range = settings->of[OGMCT_OUTPUT_RANGE].value.items;
    ogmct_output_options options = {
        .directory = {ogmct_text_of(settings, OGMCT_OUTPUT_DIRECTORY), .error = error},
        .format = (ogmct_image_format)ogmct_word_of(settings, OGMCT_OUTPUT_FORMAT),
        .has_integers = !ogmct_is(settings, OGMCT_OUTPUT_TYPE, "float32"),
        .integer_type = ogmct_is(settings, OGMCT_OUTPUT_TYPE, "uint8") ? OGMCT_UINT8 : OGMCT_UINT16,
        .range = {range[0], range[1]},
        .water = ogmct_number_or(settings, OGMCT_OUTPUT_WATER, 0),
        .has_report = ogmct_count_of(settings, OGMCT_OUTPUT_REPORT),
        .has_given_directory = ogmct_is_given(settings, OGMCT_OUTPUT_DIRECTORY),
        .has_sinogram_pages = ogmct_is(settings, OGMCT_DATA_LAYOUT, "sinograms"),
        .unit = ogmct_text_of(settings, OGMCT_GEOMETRY_UNIT),
        .config_path = config_path,
        .has_given_shifts = ogmct_is_given(settings, OGMCT_GEOMETRY_SHIFTS) &&
                            ogmct_path_of(settings, OGMCT_GEOMETRY_SHIFTS),
        .settings = settings};
    size_t inputs = 0;
    for (ogmct_key key = 0; key < OGMCT_KEY_COUNT && inputs < OGMCT_MOST_INPUTS; key++)
        if (ogmct_key_info_of(key)->type == OGMCT_INPUT_PATH && ogmct_is_given(settings, key))
            options.directory.inputs[inputs++] = ogmct_input_of(settings, key);
    return options;
}

bool ogmct_has_projections(const ogmct_settings *settings)
{
    return ogmct_text_of(settings, OGMCT_DATA_PROJECTIONS) != NULL;
}
