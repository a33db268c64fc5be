/* Times one A with one Aᵀ, and a whole OGM1 iteration, by turns. Prints their seconds, a pair to a
 * line. The scan is the 512 problem's, scaled to the size, on a random image with no mask. */
#include "base/memory.h"
#include "base/random.h"
#include "base/sum.h"
#include "model/cost.h"
#include "optim/minimize.h"

#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    ogmct_projector *projector;
    size_t pixels;
    float *image, *sinogram;
    double resumed;
} stopwatch;

static bool time_both(void *context, const ogmct_progress *now)
{
    stopwatch *watch = context;
    /* As the log's error column does. */
    volatile double distance = ogmct_distance(watch->pixels, now->y, watch->image);
    (void)distance;
    double paused = omp_get_wtime();
    ogmct_project(watch->projector, now->x, watch->sinogram);
    ogmct_back_project(watch->projector, watch->sinogram, watch->image);
    if (now->iteration > 0)
        printf("%.6f %.6f\n", omp_get_wtime() - paused, paused - watch->resumed);
    watch->resumed = omp_get_wtime();
    return true;
}

static void *or_exit(void *created, const ogmct_error *error)
{
    if (!created) {
        fprintf(stderr, "%s\n", error->message);
        exit(1);
    }
    return created;
}

static float *random_floats(size_t count, ogmct_error *error)
{
    float *values = or_exit(ogmct_allocate(count, sizeof *values, error), error);
    ogmct_random random = ogmct_random_stream(1, count);
    for (size_t i = 0; i < count; i++)
        values[i] = (float)ogmct_random_uniform(&random);
    return values;
}

static ogmct_beam beam_named(const char *name)
{
    static const char *const names[] = {"parallel", "fan", "fan-arc", "cone"};
    ogmct_beam beam = OGMCT_PARALLEL;
    while (beam < OGMCT_CONE && strcmp(name, names[beam]) != 0)
        beam++;
    return beam;
}

static ogmct_geometry make_scan(ogmct_beam beam, size_t size, size_t slices, size_t views,
                                double ratio, ogmct_error *error)
{
    double magnification = beam == OGMCT_PARALLEL ? 1 : 2;
    double *angles = or_exit(ogmct_allocate(views, sizeof *angles, error), error);
    for (size_t view = 0; view < views; view++)
        angles[view] = (beam == OGMCT_PARALLEL ? 1 : 2) * OGMCT_PI * (double)view / (double)views;
    size_t columns = (size_t)(1.5 * (double)size * ratio),
           rows = beam == OGMCT_CONE ? (size_t)(1.5 * (double)slices * ratio) : slices;
    return (ogmct_geometry){.beam = beam,
                            .views = views,
                            .columns = columns,
                            .rows = rows,
                            .angles = angles,
                            .pitch = magnification / ratio,
                            .row_pitch = magnification / ratio,
                            .center = ((double)columns - 1) / 2,
                            .center_row = ((double)rows - 1) / 2,
                            .source_origin = 1500 * (double)size / 512,
                            .source_detector = 3000 * (double)size / 512,
                            .width = size,
                            .height = size,
                            .pixel = 1,
                            .slices = slices,
                            .center_slice = ((double)slices - 1) / 2};
}

int main(int argc, char **argv)
{
    if (argc != 8) {
        fputs("usage: time_projector KERNEL BEAM SIZE SLICES VIEWS PIXEL_PER_PITCH REPEATS\n",
              stderr);
        return 2;
    }
    ogmct_error error;
    const ogmct_kernel *kernel = ogmct_kernel_find(argv[1], &error);
    if (!kernel) {
        fprintf(stderr, "%s\n", error.message);
        return 2;
    }
    ogmct_geometry scan =
        make_scan(beam_named(argv[2]), strtoul(argv[3], NULL, 10), strtoul(argv[4], NULL, 10),
                  strtoul(argv[5], NULL, 10), strtod(argv[6], NULL), &error);
    size_t pixels = ogmct_image_size(&scan), rays = ogmct_data_size(&scan);
    ogmct_terms problem = {or_exit(ogmct_projector_create(&scan, kernel, &error), &error),
                           random_floats(rays, &error),
                           random_floats(rays, &error),
                           {{OGMCT_HYPERBOLA, 2e-4}, 120}};
    ogmct_cost *held = or_exit(ogmct_cost_create(&problem, &error), &error);
    or_exit(ogmct_cost_allow_mixing(held, &error) ? held : NULL, &error);
    ogmct_objective cost = ogmct_cost_objective(held);
    stopwatch watch = {problem.projector, pixels, random_floats(pixels, &error),
                       random_floats(rays, &error)};
    ogmct_plan plan = {&ogmct_ogm1, 2 * (double)rays, strtoul(argv[7], NULL, 10),
                       .observe = time_both, .context = &watch};
    ogmct_outcome outcome;
    return ogmct_minimize(&cost, &plan, random_floats(pixels, &error), &outcome, &error) ? 0 : 1;
}
