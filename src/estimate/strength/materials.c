#include "estimate/strength/materials.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/statistics.h"
#include "estimate/padding/hull.h"
#include "estimate/sample.h"

#include <stdlib.h>
#include <string.h>

/* Of the histogram; the clustering takes their square. */
enum { BINS = 256 };
/* The part of the attenuation that may lie above the highest bin. */
#define STRAY_PART 0.002

static int compare_floats(const void *a, const void *b)
{
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

bool ogmct_check_materials(const ogmct_calibration_options *options, ogmct_error *error)
{
    const double *given = options->materials;
    double count = options->material_items == 1 ? given[0] : (double)options->material_items;
    if (options->material_items > 0 &&
        !(count >= 2 && count <= OGMCT_MOST_MATERIALS && count == floor(count)))
        return ogmct_reject_setting(error,
                                    "penalty.materials needs from 2 to %d materials, air included: "
                                    "their number, or their values, such as 0, 0.05",
                                    OGMCT_MOST_MATERIALS);
    for (size_t i = 1; i < options->material_items; i++)
        if (!((float)given[i] - (float)given[i - 1] > 1e-30F))
            return ogmct_reject_setting(error, "penalty.materials must rise, but %g follows %g",
                                        given[i], given[i - 1]);
    return true;
}

/* Running counts and sums of the pixels, by their bins from 0 upwards. */
typedef struct {
    double counts[BINS + 1], sums[BINS + 1];
} histogram;

static histogram histogram_of(const float *sorted, size_t count)
{
    double mass = 0, above = 0;
    for (size_t j = 0; j < count; j++)
        mass += fmaxf(sorted[j], 0);
    size_t top = count - 1;
    while (top > 0 && (above += sorted[top]) < STRAY_PART * mass)
        top--;
    histogram found = {{0}};
    for (size_t bin = 0, j = 0; bin < BINS; bin++) {
        found.sums[bin + 1] = found.sums[bin];
        for (; j <= top && sorted[j] <= sorted[top] * (double)(bin + 1) / BINS; j++)
            found.sums[bin + 1] += sorted[j];
        found.counts[bin + 1] = (double)j;
    }
    return found;
}

/* By how much a cluster's own value, in place of 0, lowers its squared error. */
static double gain_of(const histogram *pixels, size_t begin, size_t end)
{
    double count = pixels->counts[end] - pixels->counts[begin];
    return count > 0 ? pow(pixels->sums[end] - pixels->sums[begin], 2) / count : -INFINITY;
}

/* The best of all ways to cut the bins, by dynamic programming. A cluster's value is its median,
 * which its blurred edges move less than its mean. Returns false if there are too few values. */
static bool find_clusters(const float *sorted, size_t count, ogmct_materials *materials)
{
    histogram pixels = histogram_of(sorted, count);
    double gains[OGMCT_MOST_MATERIALS][BINS + 1] = {{0}};
    size_t cuts[OGMCT_MOST_MATERIALS][BINS + 1] = {{0}};
    for (size_t k = 1; k < materials->count; k++)
        for (size_t end = 0; end <= BINS; end++) {
            gains[k][end] = -INFINITY;
            for (size_t begin = 1; begin < end; begin++) {
                double gain = gains[k - 1][begin] + gain_of(&pixels, begin, end);
                cuts[k][end] = gain > gains[k][end] ? begin : cuts[k][end];
                gains[k][end] = fmax(gain, gains[k][end]);
            }
        }
    if (!(gains[materials->count - 1][BINS] > 0))
        return false;
    for (size_t k = materials->count - 1, end = BINS; k > 0; end = cuts[k--][end])
        materials->values[k] =
            sorted[(size_t)((pixels.counts[cuts[k][end]] + pixels.counts[end]) / 2)];
    return materials->values[1] > 0;
}

static bool cluster_image(ogmct_context *context, const ogmct_validation_input *input,
                          const ogmct_penalty *penalty, ogmct_materials *materials)
{
    ogmct_validation *validation = ogmct_validation_create(input, context->error);
    size_t count = 0;
    const float *image = validation && ogmct_validation_solve(validation, penalty, context->error)
                             ? ogmct_validation_image(validation, &count)
                             : NULL;
    float *sorted = image ? ogmct_allocate(count, sizeof *sorted, context->error) : NULL;
    if (sorted) {
        memcpy(sorted, image, count * sizeof *sorted);
        qsort(sorted, count, sizeof *sorted, compare_floats);
    }
    bool is_found =
        sorted && (find_clusters(sorted, count, materials) ||
                   ogmct_reject_setting(
                       context->error,
                       "penalty.materials is %zu, but the scan shows fewer; give their values",
                       materials->count));
    free(sorted);
    ogmct_validation_destroy(validation);
    return is_found;
}

static bool find_rim(const ogmct_validation_input *input, double *value)
{
    float rims[OGMCT_SAMPLE_ROWS];
    size_t count = 0;
    ogmct_disc disc;
    for (size_t row = 0; input->grid->support == OGMCT_SUPPORT_DISC && row < input->geometry->rows;
         row++) {
        ogmct_shadows shadows = ogmct_shadows_in(input->grid, input->sample, row);
        if (ogmct_fit_disc(&shadows, &disc))
            rims[count++] = (float)disc.rim;
    }
    *value = count > 0 ? ogmct_median(rims, count) : 0;
    return count > 0;
}

static bool find_values(ogmct_context *context, const ogmct_validation_input *input,
                        const ogmct_penalty *penalty, ogmct_materials *materials)
{
    if (materials->count == 2 && find_rim(input, &materials->values[1]))
        return true;
    if (!ogmct_allows_validation(input->geometry))
        return ogmct_reject_setting(context->error,
                                    "penalty.materials cannot be found from so small a scan, or on "
                                    "this orbit; give their values");
    return cluster_image(context, input, penalty, materials);
}

bool ogmct_settle_materials(ogmct_context *context, const ogmct_calibration_options *options,
                            const ogmct_validation_input *input, ogmct_penalty *penalty)
{
    if (options->material_items != 1) {
        penalty->materials.count = options->material_items;
        for (size_t i = 0; i < options->material_items; i++)
            penalty->materials.values[i] = options->materials[i];
        return true;
    }
    ogmct_materials found = {(size_t)options->materials[0], .weight = penalty->materials.weight};
    if (!find_values(context, input, penalty, &found))
        return false;
    penalty->materials = found;
    ogmct_phrase list = {"0"};
    for (size_t i = 1; i < found.count; i++)
        list = ogmct_phrase_of("%s, %.4g", list.text, found.values[i]);
    return ogmct_note(context, "the materials are %s", list.text);
}
