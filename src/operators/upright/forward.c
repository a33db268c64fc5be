#include "operators/upright/forward.h"

#include "base/memory.h"
#include "base/mutex.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

enum {
    LINES = OGMCT_STRIP_LINES,
    AT_ONCE = 8,            /* lines */
    LEAST_PANEL_STEP = 128, /* pixels; a panel stays in the first-level cache */
    LARGEST_BATCH = 32      /* bundles; their sums stay in the second */
};

/* One thread's working memory. */
typedef struct {
    ogmct_crossing crossings[LARGEST_BATCH];
    double *integrals; /* [AT_ONCE][length of a line + 1] */
} workspace;

/* The image's rows, or its columns. */
typedef struct {
    size_t count, length;
    size_t strips, panels;      /* in the image; in a strip */
    size_t step, margin, width; /* panel p covers `width` edges from pixel p × step - margin */
    float *integrals;           /* [strip][panel][LINES][width], and a spare */
} line_set;

struct ogmct_forward {
    const ogmct_geometry *geometry;
    const ogmct_bundles *bundles;
    const ogmct_kernel *kernel;
    line_set lines[2]; /* by crosses_columns */
    size_t batch;
    int threads;
    workspace *workspaces;
};

/* The furthest that a block which touches some pixel of a strip can reach from that pixel. */
static double block_reach(const ogmct_bundle *bundle, size_t lines)
{
    const double *edges = bundle->edges;
    size_t last = bundle->bins, block = ogmct_min_size(OGMCT_CELLS, last);
    double widest = edges[last] - edges[last - block];
    for (size_t first = 0; first + block <= last; first += OGMCT_CELLS)
        widest = ogmct_max(widest, edges[first + block] - edges[first]);
    double deepest = ogmct_max(bundle->depth, ogmct_bundle_depth(bundle, (double)(lines + LINES)));
    double lean = ogmct_max(fabs(ogmct_bundle_lean(bundle, edges[0])),
                            fabs(ogmct_bundle_lean(bundle, edges[last])));
    return widest * deepest + lean * LINES;
}

static bool plan_panels(ogmct_forward *forward, bool are_columns, ogmct_error *error)
{
    line_set *own = &forward->lines[are_columns];
    *own = (line_set){ogmct_line_count(forward->geometry, are_columns),
                      ogmct_line_length(forward->geometry, are_columns)};
    double reach = OGMCT_WIDEST_WINDOW + LINES;
    for (size_t i = 0; i < forward->bundles->count; i++)
        if (forward->bundles->items[i].crosses_columns == are_columns)
            reach = ogmct_max(reach, block_reach(&forward->bundles->items[i], own->count));
    /* Kernels clamp to the panel, which is exact once it holds the whole line. */
    own->margin = (size_t)ogmct_min(reach, (double)own->length + OGMCT_WIDEST_WINDOW + LINES) + 4;
    own->panels =
        ogmct_pieces(own->length, (size_t)ogmct_max(LEAST_PANEL_STEP, 2 * (double)own->margin));
    own->step = ogmct_pieces(own->length, own->panels);
    own->width = own->step + 2 * own->margin;
    own->strips = ogmct_pieces(own->count, LINES);
    own->integrals = ogmct_allocate(ogmct_product(own->strips, own->panels) + 1,
                                    LINES * own->width * sizeof(float), error);
    return own->integrals != NULL;
}

static bool create_workspace(const ogmct_forward *forward, workspace *space, ogmct_error *error)
{
    size_t blocks = ogmct_pieces(forward->geometry->columns, OGMCT_CELLS);
    size_t vectors = blocks * OGMCT_EDGES / forward->kernel->lanes + OGMCT_SPARE_VECTORS;
    for (size_t i = 0; i < forward->batch; i++) {
        ogmct_crossing *crossing = &space->crossings[i];
        crossing->starts = ogmct_allocate(vectors, sizeof(double), error);
        crossing->spans = ogmct_allocate(vectors, sizeof(float), error);
        crossing->offsets = ogmct_allocate(blocks, OGMCT_EDGES * sizeof(float), error);
        crossing->sums = ogmct_allocate(blocks, sizeof *crossing->sums, error);
        if (!crossing->starts || !crossing->spans || !crossing->offsets || !crossing->sums)
            return false;
    }
    space->integrals =
        ogmct_allocate(ogmct_longest_side(forward->geometry) + 1, AT_ONCE * sizeof(double), error);
    return space->integrals != NULL;
}

static void release_workspace(workspace *space)
{
    for (size_t i = 0; i < LARGEST_BATCH; i++) {
        free(space->crossings[i].starts);
        free(space->crossings[i].spans);
        free(space->crossings[i].offsets);
        free(space->crossings[i].sums);
    }
    free(space->integrals);
}

ogmct_forward *ogmct_forward_create(const ogmct_geometry *geometry, const ogmct_bundles *bundles,
                                    const ogmct_kernel *kernel, ogmct_error *error)
{
    ogmct_forward *forward = ogmct_allocate(1, sizeof *forward, error);
    if (!forward)
        return NULL;
    int threads = omp_get_max_threads();
    *forward = (ogmct_forward){
        .geometry = geometry,
        .bundles = bundles,
        .kernel = kernel,
        .batch = ogmct_min_size(LARGEST_BATCH, ogmct_pieces(bundles->count, 8 * (size_t)threads)),
        .threads = threads,
        .workspaces = ogmct_allocate((size_t)threads, sizeof(workspace), error)};
    bool is_complete = forward->workspaces && plan_panels(forward, false, error) &&
                       plan_panels(forward, true, error);
    for (int i = 0; is_complete && i < threads; i++)
        is_complete = create_workspace(forward, &forward->workspaces[i], error);
    if (is_complete)
        return forward;
    ogmct_forward_destroy(forward);
    return NULL;
}

void ogmct_forward_destroy(ogmct_forward *forward)
{
    if (!forward)
        return;
    for (int i = 0; forward->workspaces && i < forward->threads; i++)
        release_workspace(&forward->workspaces[i]);
    free(forward->workspaces);
    free(forward->lines[0].integrals);
    free(forward->lines[1].integrals);
    free(forward);
}

static float *panel_integrals(const line_set *set, size_t strip, size_t panel)
{
    return set->integrals + (strip * set->panels + panel) * LINES * set->width;
}

static ogmct_range strip_lines(const line_set *set, size_t strip)
{
    return (ogmct_range){strip * LINES, ogmct_min_size((strip + 1) * LINES, set->count)};
}

/* Copies a panel's part of a line's integral, which is constant beyond the pixels in use. */
static inline __attribute__((always_inline)) void fill_panel_line(const line_set *set, size_t panel,
                                                                  const double *integral,
                                                                  ogmct_range used, float *out)
{
    double start = (double)(panel * set->step) - (double)set->margin, width = (double)set->width;
    double middle =
        integral[(size_t)ogmct_clamp(start + width / 2, (double)used.begin, (double)used.end)];
    size_t begin = (size_t)ogmct_clamp((double)used.begin - start, 0, width),
           end = (size_t)ogmct_clamp((double)used.end - start, 0, width);
    for (size_t i = 0; i < begin; i++)
        out[i] = (float)(integral[used.begin] - middle);
    for (size_t i = begin; i < end; i++)
        out[i] = (float)(integral[panel * set->step + i - set->margin] - middle);
    for (size_t i = end; i < set->width; i++)
        out[i] = (float)(integral[used.end] - middle);
}

/* Several lines at once: their sums then do not wait for each other, and columns are read by rows.
 */
OGMCT_CLONED
static void integrate_strip(const ogmct_forward *forward, const float *image, bool crosses_columns,
                            size_t strip, workspace *space)
{
    const line_set *set = &forward->lines[crosses_columns];
    size_t size = set->length, along = crosses_columns ? forward->geometry->width : 1,
           across = crosses_columns ? 1 : forward->geometry->width;
    ogmct_range lines = strip_lines(set, strip);
    for (size_t first = lines.begin; first < lines.end; first += AT_ONCE) {
        size_t count = ogmct_min_size(AT_ONCE, lines.end - first);
        const float *pixels[AT_ONCE];
        double sums[AT_ONCE] = {0};
        for (size_t line = 0; line < AT_ONCE; line++) {
            pixels[line] = image + (first + line % count) * across;
            space->integrals[line * (size + 1)] = 0;
        }
        for (size_t i = 0; i < size; i++)
#pragma GCC unroll 8
            for (size_t line = 0; line < AT_ONCE; line++)
                space->integrals[line * (size + 1) + i + 1] = sums[line] += pixels[line][i * along];

        for (size_t line = 0; line < count; line++)
            for (size_t panel = 0; panel < set->panels; panel++)
                fill_panel_line(
                    set, panel, space->integrals + line * (size + 1),
                    ogmct_line_support(forward->geometry, crosses_columns, first + line),
                    panel_integrals(set, strip, panel) + (first + line - lines.begin) * set->width);
    }
}

static void start_crossing(ogmct_crossing *crossing, const ogmct_bundle *bundle, size_t lanes)
{
    size_t blocks = ogmct_pieces(bundle->bins, OGMCT_CELLS), vector = 0;
    for (size_t block = 0; block < blocks; block++)
        for (size_t lane = 0; lane < OGMCT_EDGES; lane += lanes, vector++) {
            size_t first = ogmct_min_size(block * OGMCT_CELLS + lane, bundle->bins);
            size_t count = ogmct_min_size(lanes, bundle->bins + 1 - first);
            const double *edges = bundle->edges + first;
            float *offsets = crossing->offsets + vector * lanes;
            crossing->starts[vector] = edges[0];
            crossing->spans[vector] = (float)(edges[count - 1] - edges[0]);
            for (size_t i = 0; i < count; i++)
                offsets[i] = (float)(edges[i] - edges[0]);
            for (size_t i = count; i < lanes; i++)
                offsets[i] = crossing->spans[vector];
        }
    crossing->bundle = bundle;
    memset(crossing->sums, 0, blocks * sizeof *crossing->sums);
}

static double landing_in_blocks(const ogmct_bundle *bundle, double line, double position)
{
    double landing = ogmct_bundle_landing(bundle, ogmct_bundle_label(bundle, line, position));
    return ogmct_clamp(landing, 0, (double)bundle->bins) * (1.0 / OGMCT_CELLS);
}

/* Returns the blocks that may touch the pixels in use. */
static ogmct_range enter_strip(ogmct_crossing *crossing, ogmct_range lines, ogmct_range used)
{
    const ogmct_bundle *bundle = crossing->bundle;
    double first = (double)lines.begin, last = (double)lines.end - 1;
    crossing->base = ogmct_bundle_base(bundle, first);
    crossing->depth = ogmct_bundle_depth(bundle, first);
    float depth = (float)crossing->depth, step = (float)bundle->depth_step;
    float least = (float)bundle->least_depth;
#pragma omp simd
    for (int line = 0; line < LINES; line++) {
        float here = depth + step * (float)line;
        crossing->depths[line] = here < least ? 0 : here;
        crossing->weights[line] = here < least ? 0 : 1 / here;
    }

    double low = ogmct_min(landing_in_blocks(bundle, first, (double)used.begin),
                           landing_in_blocks(bundle, last, (double)used.begin));
    double high = ogmct_max(landing_in_blocks(bundle, first, (double)used.end),
                            landing_in_blocks(bundle, last, (double)used.end));
    size_t end = ogmct_min_size((size_t)high + 1, ogmct_pieces(bundle->bins, OGMCT_CELLS));
    return (ogmct_range){(size_t)low, low < high ? end : 0};
}

static void project_strip(const ogmct_forward *forward, ogmct_crossing *crossings, size_t count,
                          size_t strip)
{
    bool crosses_columns = crossings->bundle->crosses_columns;
    const line_set *set = &forward->lines[crosses_columns];
    ogmct_range lines = strip_lines(set, strip), blocks[LARGEST_BATCH],
                used = ogmct_widest_support(forward->geometry, crosses_columns, lines);
    for (size_t i = 0; i < count; i++)
        blocks[i] = enter_strip(&crossings[i], lines, used);

    double middle_line = (double)(lines.begin + lines.end - 1) / 2;
    for (size_t p = 0; p < set->panels; p++) {
        ogmct_strip_panel panel = {panel_integrals(set, strip, p), set->width,
                                   (double)(p * set->step) - (double)set->margin};
        /* A panel takes the blocks whose first bins cross it. */
        size_t ends[LARGEST_BATCH], boundary = (p + 1) * set->step;
        for (size_t i = 0; i < count; i++) {
            double next = landing_in_blocks(crossings[i].bundle, middle_line, (double)boundary);
            ends[i] = boundary >= set->length
                          ? blocks[i].end
                          : ogmct_min_size((size_t)(next + 1 - 0.5 / OGMCT_CELLS), blocks[i].end);
        }
        for (size_t i = 0; i < count; i++) {
            if (blocks[i].begin >= ends[i])
                continue;
            forward->kernel->project(&panel, &crossings[i],
                                     (ogmct_range){blocks[i].begin, ends[i]});
            blocks[i].begin = ends[i];
        }
    }
}

static void finish_crossing(const ogmct_crossing *crossing, float *projections)
{
    const ogmct_bundle *bundle = crossing->bundle;
    for (size_t block = 0, bin = 0; bin < bundle->bins; block++)
        for (size_t i = 0; i < OGMCT_CELLS && bin < bundle->bins; i++, bin++)
            projections[ogmct_bundle_ray(bundle, bin)] =
                (float)(crossing->sums[block][i] * bundle->gain_scale * bundle->gains[bin]);
}

static void project_batch(const ogmct_forward *forward, workspace *space, ogmct_range batch,
                          float *projections)
{
    size_t count = batch.end - batch.begin;
    for (size_t i = 0; i < count; i++)
        start_crossing(&space->crossings[i], &forward->bundles->items[batch.begin + i],
                       forward->kernel->lanes);
    size_t strips = forward->lines[space->crossings->bundle->crosses_columns].strips;
    for (size_t strip = 0; strip < strips; strip++)
        project_strip(forward, space->crossings, count, strip);
    for (size_t i = 0; i < count; i++)
        finish_crossing(&space->crossings[i], projections);
}

/* Claims the next bundles that cross the same lines. Batches shrink towards the end, so that the
 * threads finish together. */
static ogmct_range claim_batch(const ogmct_forward *forward, ogmct_range *rest)
{
    ogmct_mutex_lock(OGMCT_MUTEX_BATCH);
    size_t share = ogmct_pieces(rest->end - rest->begin, (size_t)forward->threads);
    ogmct_range batch =
        ogmct_bundles_alike(forward->bundles, rest->begin, ogmct_min_size(share, forward->batch));
    rest->begin = batch.end;
    ogmct_mutex_unlock(OGMCT_MUTEX_BATCH);
    return batch;
}

void ogmct_forward_apply(ogmct_forward *forward, const float *image, float *projections)
{
    ogmct_range rest = {0, forward->bundles->count};
#pragma omp parallel num_threads(forward->threads)
    {
        workspace *space = &forward->workspaces[omp_get_thread_num()];
        size_t of_rows = forward->lines[0].strips;
#pragma omp for schedule(dynamic)
        for (size_t i = 0; i < of_rows + forward->lines[1].strips; i++)
            integrate_strip(forward, image, i >= of_rows, i < of_rows ? i : i - of_rows, space);

        for (ogmct_range batch = claim_batch(forward, &rest); batch.begin < batch.end;
             batch = claim_batch(forward, &rest))
            project_batch(forward, space, batch, projections);
    }
}
