#include "operators/oblique/oblique.h"

#include "base/memory.h"
#include "operators/oblique/brick.h"
#include "operators/oblique/screen.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

/* The room for a batch, in the largest screens. A brick is copied once for each batch. In A each
 * thread has its own; in Aᵀ it sets the order of a sum, so threads have no say. */
enum { SCREENS_OF_A_THREAD = 6, SCREENS_IN_BACK = 12 };

typedef struct {
    const ogmct_geometry *geometry;
    const ogmct_view_subsets *subsets;
    const ogmct_kernel *kernel;
    ogmct_patches patches;
    size_t largest; /* screen */
    int threads;
    float *screens, *bricks;
    size_t *offsets; /* of each patch's screen in its batch */
    ogmct_range *batches;
} ogmct_oblique;

/* So that every screen starts on a cache line. */
static size_t room_for_one(const ogmct_geometry *geometry)
{
    return ogmct_pieces(ogmct_largest_screen(geometry), OGMCT_DEPTH) * OGMCT_DEPTH;
}

static size_t screen_count(int threads)
{
    return (size_t)ogmct_max(SCREENS_IN_BACK, SCREENS_OF_A_THREAD * threads);
}

/* A view has a few patches, or as many as its detector has screens; their array grows by doubling.
 */
static double count_bytes(const ogmct_geometry *geometry, size_t subsets)
{
    (void)subsets;
    int threads = omp_get_max_threads();
    double screen = (double)room_for_one(geometry), side = (double)ogmct_longest_side(geometry),
           patches = 4 + 24 * side * (side + (double)geometry->slices) / screen / 2;
    return sizeof(float) *
               ((double)screen_count(threads) * screen + (double)threads * OGMCT_BRICK_SIZE) +
           2 * sizeof(ogmct_patch) * patches * (double)geometry->views;
}

static void destroy(void *state)
{
    ogmct_oblique *oblique = state;
    if (!oblique)
        return;
    free(oblique->patches.items);
    free(oblique->screens);
    free(oblique->bricks);
    free(oblique->offsets);
    free(oblique->batches);
    free(oblique);
}

static void *create(const ogmct_geometry *geometry, const ogmct_view_subsets *subsets,
                    const ogmct_processor *processor, ogmct_error *error)
{
    ogmct_oblique *oblique = ogmct_allocate(1, sizeof *oblique, error);
    if (!oblique)
        return NULL;
    *oblique = (ogmct_oblique){geometry, subsets, processor->kernel,
                               .largest = room_for_one(geometry), .threads = omp_get_max_threads()};
    if (ogmct_patches_build(&oblique->patches, geometry, subsets->subset_of, error)) {
        oblique->screens =
            ogmct_allocate(screen_count(oblique->threads), oblique->largest * sizeof(float), error);
        oblique->bricks =
            ogmct_allocate((size_t)oblique->threads, OGMCT_BRICK_SIZE * sizeof(float), error);
        oblique->offsets = ogmct_allocate(oblique->patches.count, sizeof(size_t), error);
        oblique->batches = ogmct_allocate(oblique->patches.count, sizeof(ogmct_range), error);
    }
    if (oblique->screens && oblique->bricks && oblique->offsets && oblique->batches)
        return oblique;
    destroy(oblique);
    return NULL;
}

static ogmct_range patches_of(const ogmct_patches *patches, size_t subset)
{
    ogmct_range found = {0, 0};
    for (; found.end < patches->count && patches->items[found.end].subset <= subset; found.end++)
        found.begin += patches->items[found.end].subset < subset;
    return found;
}

/* Into batches that share their planes, and have at most so many floats of screens. Returns how
 * many. */
static size_t divide(ogmct_oblique *oblique, ogmct_range patches, size_t room)
{
    const ogmct_patch *items = oblique->patches.items;
    size_t count = 0, used = 0;
    for (size_t i = patches.begin; i < patches.end; i++) {
        if (i == patches.begin || items[i].axis != items[i - 1].axis ||
            used + ogmct_screen_size(&items[i]) > room) {
            oblique->batches[count++].begin = i;
            used = 0;
        }
        oblique->batches[count - 1].end = i + 1;
        oblique->offsets[i] = used;
        used += ogmct_screen_size(&items[i]);
    }
    return count;
}

/* In the calling thread's workspace. */
static ogmct_brick brick_for(const ogmct_oblique *oblique, ogmct_range batch)
{
    return (ogmct_brick){
        oblique->geometry, oblique->kernel, oblique->patches.items[batch.begin].axis,
        .values = oblique->bricks + (size_t)omp_get_thread_num() * OGMCT_BRICK_SIZE};
}

static void project_batch(const ogmct_oblique *oblique, ogmct_range batch, const float *image,
                          float *sinograms)
{
    const ogmct_patch *items = oblique->patches.items;
    float *screens =
        oblique->screens + (size_t)omp_get_thread_num() * SCREENS_OF_A_THREAD * oblique->largest;
    memset(screens, 0,
           (oblique->offsets[batch.end - 1] + ogmct_screen_size(&items[batch.end - 1])) *
               sizeof *screens);
    ogmct_brick brick = brick_for(oblique, batch);
    for (size_t index = 0; index < ogmct_brick_count(oblique->geometry, brick.axis); index++) {
        ogmct_place_brick(&brick, index);
        for (size_t i = batch.begin, met = 0; i < batch.end; i++) {
            if (!ogmct_meets_brick(&brick, &items[i]))
                continue;
            if (met++ == 0)
                ogmct_read_brick(&brick, image);
            ogmct_project_brick(&brick, &items[i], screens + oblique->offsets[i]);
        }
    }
    for (size_t i = batch.begin; i < batch.end; i++)
        ogmct_read_screen(oblique->geometry, oblique->subsets, &items[i],
                          screens + oblique->offsets[i], sinograms);
}

/* A small subset goes in smaller batches, so that each thread has a few. */
static void project(void *state, size_t subset, const float *image, float *sinograms)
{
    ogmct_oblique *oblique = state;
    const ogmct_geometry *geometry = oblique->geometry;
    /* Rays that miss the volume are in no patch. */
    ogmct_clear_floats(sinograms, geometry->rows * ogmct_subset_size(oblique->subsets, subset) *
                                      geometry->columns);
    ogmct_range patches = patches_of(&oblique->patches, subset);
    size_t all = 0;
    for (size_t i = patches.begin; i < patches.end; i++)
        all += ogmct_screen_size(&oblique->patches.items[i]);
    size_t count = divide(oblique, patches,
                          ogmct_min_size(SCREENS_OF_A_THREAD * oblique->largest,
                                         all / (2 * (size_t)oblique->threads)));
#pragma omp parallel for schedule(dynamic) num_threads(oblique->threads)
    for (size_t i = 0; i < count; i++)
        project_batch(oblique, oblique->batches[i], image, sinograms);
}

static void back_project_brick(const ogmct_oblique *oblique, ogmct_range batch, size_t index,
                               float *image)
{
    ogmct_brick brick = brick_for(oblique, batch);
    size_t met = 0;
    ogmct_place_brick(&brick, index);
    for (size_t i = batch.begin; i < batch.end; i++) {
        if (!ogmct_meets_brick(&brick, &oblique->patches.items[i]))
            continue;
        if (met++ == 0)
            memset(brick.values, 0, OGMCT_BRICK_SIZE * sizeof *brick.values);
        ogmct_back_project_brick(&brick, &oblique->patches.items[i],
                                 oblique->screens + oblique->offsets[i]);
    }
    if (met > 0)
        ogmct_add_brick(&brick, image);
}

static void back_project(void *state, size_t subset, bool for_fbp, const float *sinograms,
                         float *image)
{
    (void)for_fbp;
    ogmct_oblique *oblique = state;
    size_t count =
        divide(oblique, patches_of(&oblique->patches, subset), SCREENS_IN_BACK * oblique->largest);
    ogmct_clear_floats(image, ogmct_image_size(oblique->geometry));
#pragma omp parallel num_threads(oblique->threads)
    for (const ogmct_range *batch = oblique->batches; batch < oblique->batches + count; batch++) {
        size_t bricks =
            ogmct_brick_count(oblique->geometry, oblique->patches.items[batch->begin].axis);
#pragma omp for schedule(dynamic)
        for (size_t i = batch->begin; i < batch->end; i++)
            ogmct_fill_screen(oblique->geometry, oblique->subsets, &oblique->patches.items[i],
                              sinograms, oblique->screens + oblique->offsets[i]);
#pragma omp for schedule(dynamic)
        for (size_t index = 0; index < bricks; index++)
            back_project_brick(oblique, *batch, index, image);
    }
}

const ogmct_operator ogmct_oblique_operator = {count_bytes, create, destroy, project, back_project};
