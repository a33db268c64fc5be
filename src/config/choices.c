#include "config/choices.h"

#include "base/number.h"
#include "base/numeric.h"
#include "estimate/geometry/findings.h"
#include "io/system/file.h"
#include "report/config_listing.h"

#include <limits.h>
#include <string.h>

/* A number or a word. With neither, the key has no bearing on this run. */
typedef struct {
    ogmct_key key;
    double number;
    const char *word;
} choice;

static bool record(ogmct_settings *settings, const choice *choices, size_t count,
                   ogmct_error *error)
{
    for (const choice *made = choices; made < choices + count; made++)
        if ((ogmct_is_open(settings, made->key) || settings->of[made->key].is_automatic) &&
            (made->word || !isnan(made->number)) &&
            !ogmct_settings_resolve(settings, made->key,
                                    made->word ? made->word : ogmct_exact_text(made->number).text,
                                    error))
            return false;
    return true;
}

bool ogmct_record_scan_choices(ogmct_settings *settings, const ogmct_scan *scan, ogmct_error *error)
{
    const ogmct_layout *layout = &scan->layout;
    const choice choices[] = {
        {OGMCT_PHANTOM_WIDTH, scan->has_phantom ? scan->phantom.width : NAN},
        {OGMCT_GEOMETRY_VIEWS, (double)layout->whole.views},
        {OGMCT_GEOMETRY_ROWS, (double)layout->whole.rows},
        {OGMCT_GEOMETRY_COLUMNS, (double)layout->whole.columns},
        {OGMCT_GEOMETRY_ANGLE_RANGE, fabs(scan->options->layout.angles.recorded_step) > 0 &&
                                             !ogmct_text_of(settings, OGMCT_GEOMETRY_ANGLE_RANGE)
                                         ? layout->angles.range
                                         : NAN}};
    return record(settings, choices, OGMCT_COUNT(choices), error) &&
           (!layout->angles.has_own_unit ||
            ogmct_settings_resolve(settings, OGMCT_GEOMETRY_ANGLE_UNIT,
                                   layout->angles.were_in_radians ? "rad" : "deg", error));
}

static const char *yes_or_no(bool is_so)
{
    return is_so ? "yes" : "no";
}

static ogmct_phrase list_of(const ogmct_materials *found)
{
    ogmct_phrase list = ogmct_phrase_of("%s", ogmct_exact_text(found->values[0]).text);
    for (size_t i = 1; i < found->count; i++)
        list = ogmct_phrase_of("%s, %s", list.text, ogmct_exact_text(found->values[i]).text);
    return list;
}

static bool record_bases(ogmct_settings *settings, const ogmct_loader *loader, ogmct_error *error)
{
    ogmct_setting *beta = &settings->of[OGMCT_PENALTY_BETA],
                  *shifts = &settings->of[OGMCT_GEOMETRY_SHIFTS];
    if (beta->is_automatic)
        beta->basis = ogmct_number_of(settings, OGMCT_PENALTY_SHARPNESS);
    if (!shifts->is_automatic || !loader->layout.shifts.of || !loader->scan->frames.projections)
        return true;
    uint32_t identity = 0;
    bool is_known = ogmct_identify_scan(loader->scan->frames.projections, &identity, error);
    shifts->basis = identity;
    return is_known;
}

bool ogmct_record_choices(ogmct_settings *settings, const ogmct_calibration *calibration,
                          const ogmct_slabs *slabs, ogmct_error *error)
{
    const ogmct_scan *scan = calibration->scan;
    const ogmct_grid *grid = &calibration->grid;
    const ogmct_layout *layout = &calibration->loader.layout;
    const ogmct_corrections *corrections = &calibration->loader.corrections;
    bool crosses = ogmct_crosses_slices(&grid->kept), is_cut_up = ogmct_is_in_turn(slabs);
    bool has_filters = calibration->penalty.prior == OGMCT_FILTERS;
    const ogmct_alignment *alignment = &layout->alignment;
    bool is_in_middle = alignment->center_row == ((double)layout->whole.rows - 1) / 2;
    char shifts[PATH_MAX];
    snprintf(shifts, sizeof shifts, "%s/shifts.txt",
             ogmct_text_of(settings, OGMCT_OUTPUT_DIRECTORY));
    ogmct_phrase gaps = ogmct_spell_gaps(&alignment->gaps), lag = ogmct_spell_lag(corrections->lag);
    ogmct_phrase size = ogmct_spell_size(&grid->kept);
    ogmct_phrase materials = list_of(&calibration->penalty.materials);
    ogmct_phrase hardening =
        ogmct_phrase_of("1, %s", ogmct_exact_text(corrections->fitted_hardening).text);
    const choice choices[] = {
        {OGMCT_PREPARE_HARDENING, NAN,
         scan->options->corrections.fits_hardening ? hardening.text : NULL},
        {OGMCT_DATA_KIND, NAN,
         ogmct_is_measured(scan) ? ogmct_kind_name(corrections->exposure.kind) : NULL},
        {OGMCT_DATA_WEIGHTS, NAN,
         corrections->weighting == OGMCT_WEIGHTS_NONE ? "none" : "transmission"},
        {OGMCT_PREPARE_OUTLIERS, NAN, yes_or_no(corrections->applies[OGMCT_STAGE_OUTLIERS])},
        {OGMCT_PREPARE_STARVATION, NAN, yes_or_no(corrections->applies[OGMCT_STAGE_STARVATION])},
        {OGMCT_PREPARE_METAL, NAN, yes_or_no(corrections->metal == OGMCT_YES)},
        {OGMCT_PREPARE_BRIDGES, NAN, yes_or_no(corrections->weighs_bridges)},
        {OGMCT_PREPARE_STRIPES, NAN, corrections->applies[OGMCT_STAGE_RINGS] ? "solve" : "no"},
        {OGMCT_GEOMETRY_ROW_PITCH, layout->is_tabled ? NAN : layout->whole_row_pitch},
        {OGMCT_GEOMETRY_CENTER, alignment->center},
        {OGMCT_GEOMETRY_CENTER_ROW, alignment->center_row, is_in_middle ? "middle" : NULL},
        {OGMCT_GEOMETRY_TILT, alignment->tilt},
        {OGMCT_GEOMETRY_SLANT, alignment->slant},
        {OGMCT_GEOMETRY_ANGLE_RANGE, alignment->range},
        {OGMCT_GEOMETRY_SOURCE_DETECTOR, ogmct_text_of(settings, OGMCT_GEOMETRY_SOURCE_DETECTOR)
                                             ? alignment->source_detector
                                             : NAN},
        {OGMCT_GEOMETRY_FEED, alignment->feed},
        {OGMCT_DATA_GAPS, NAN, gaps.text},
        {OGMCT_PREPARE_LAG, NAN, lag.text},
        {OGMCT_GEOMETRY_AXIS_TILT, alignment->axis_tilt},
        {OGMCT_GEOMETRY_DIRECTION, NAN, alignment->is_reversed ? "reversed" : "given"},
        {OGMCT_GEOMETRY_SHIFTS, NAN, layout->shifts.of ? shifts : "none"},
        {OGMCT_IMAGE_SIZE, NAN, size.text},
        {OGMCT_IMAGE_SLICES, crosses ? (double)grid->kept.slices : NAN},
        {OGMCT_IMAGE_PIXEL, grid->kept.pixel},
        {OGMCT_IMAGE_MARGIN, (double)grid->margin},
        {OGMCT_IMAGE_SUPPORT, NAN, ogmct_support_name(grid->support)},
        {OGMCT_IMAGE_OVERHANG, NAN, crosses ? yes_or_no(grid->is_long) : NULL},
        {OGMCT_PENALTY_PRIOR, NAN, has_filters ? "filters" : "pairs"},
        {OGMCT_PENALTY_BLEND, has_filters ? calibration->penalty.blend : NAN},
        {OGMCT_PENALTY_MATERIALS, NAN,
         calibration->penalty.materials.count ? materials.text : NULL},
        {OGMCT_PENALTY_DELTA, calibration->penalty.potential.delta},
        {OGMCT_PENALTY_BETA, calibration->penalty.beta},
        {OGMCT_SOLVER_OVERLAP, is_cut_up ? (double)slabs->overlap : NAN}};
    return ogmct_record_scan_choices(settings, scan, error) &&
           record(settings, choices, OGMCT_COUNT(choices), error) &&
           record_bases(settings, &calibration->loader, error) &&
           (!is_cut_up ||
            ogmct_settings_resolve_number(settings, OGMCT_SOLVER_SLAB, (double)slabs->core, error));
}

/* Configs of 0.1 and 0.2 do not say what a value was worked out for. */
#define UNKNOWN_BASIS INFINITY

/* Whether the value is one that a run writes, so that nobody has edited it since. */
static bool is_as_written(const ogmct_settings *settings, ogmct_key key, const char *table)
{
    const char *path = ogmct_path_of(settings, key);
    return path ? strcmp(ogmct_base_name(path), table) == 0 : ogmct_is(settings, key, "none");
}

bool ogmct_read_saved_choice(ogmct_settings *settings, ogmct_key key, const char *comment,
                             ogmct_error *error)
{
    if (strncmp(comment, OGMCT_WORKED_OUT, strlen(OGMCT_WORKED_OUT)) != 0)
        return true;
    /* Configs of 0.2 name their scan's levels of air, which each run now finds for itself. */
    if (key == OGMCT_PREPARE_AIR || key == OGMCT_PREPARE_LEVELS)
        return !is_as_written(settings, key, "levels.txt") ||
               ogmct_settings_set(settings, key, "", NULL, error);
    double basis;
    if ((key == OGMCT_PENALTY_BETA && settings->of[key].value.count == 1) ||
        (key == OGMCT_GEOMETRY_SHIFTS && ogmct_path_of(settings, key) &&
         is_as_written(settings, key, "shifts.txt")))
        settings->of[key].basis =
            ogmct_parse_number(strrchr(comment, ' ') + 1, &basis) ? basis : UNKNOWN_BASIS;
    return true;
}

bool ogmct_follow_sharpness(ogmct_context *context, ogmct_settings *settings)
{
    ogmct_setting *beta = &settings->of[OGMCT_PENALTY_BETA];
    double sharpness = ogmct_number_of(settings, OGMCT_PENALTY_SHARPNESS), basis = beta->basis;
    if (isnan(basis))
        return sharpness == 0 || !beta->origin || beta->value.count == 0 ||
               ogmct_warn(context, "penalty.sharpness has no effect, since penalty.beta is given");
    if (basis == UNKNOWN_BASIS && sharpness != 0)
        return ogmct_settings_set(settings, OGMCT_PENALTY_BETA, "", NULL, context->error);
    double moved = beta->value.items[0] * (basis == UNKNOWN_BASIS ? 1 : exp2(basis - sharpness));
    bool is_set = ogmct_settings_set(settings, OGMCT_PENALTY_BETA, ogmct_exact_text(moved).text,
                                     beta->origin, context->error);
    beta->basis = sharpness;
    return is_set;
}

bool ogmct_review_shifts(ogmct_context *context, ogmct_settings *settings,
                         const ogmct_frame_options *frames)
{
    double basis = settings->of[OGMCT_GEOMETRY_SHIFTS].basis;
    if (isnan(basis) || !frames->projections.locator)
        return true;
    /* Its warnings come when the scan itself is opened. */
    ogmct_context quiet = {context->error};
    ogmct_frames opened;
    uint32_t identity;
    bool is_known = ogmct_frames_open(&quiet, frames, &opened) &&
                    ogmct_identify_scan(opened.projections, &identity, context->error);
    ogmct_frames_release(&opened);
    ogmct_context_release(&quiet);
    return is_known &&
           (basis == identity ||
            (ogmct_note(context,
                        "geometry.shifts may be another scan's, so they are found again") &&
             ogmct_settings_set(settings, OGMCT_GEOMETRY_SHIFTS, "auto", "", context->error)));
}
