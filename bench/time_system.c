/* Times A and Aᵀ of any scan, as a Python Projector would have it. Prints the seconds of both, a
 * pair to a line. */
#include "ogmct.h"

#include <omp.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

static float *ones(size_t count)
{
    float *values = calloc(count, sizeof *values);
    for (size_t i = 0; values && i < count; i++)
        values[i] = 1;
    return values;
}

static int time_system(ogmct_system *system, long repeats)
{
    size_t volume[3], views[3];
    ogmct_system_shapes(system, volume, views);
    float *image = ones(volume[0] * volume[1] * volume[2]),
          *projections = ones(views[0] * views[1] * views[2]);
    int status = image && projections ? 0 : 1;
    for (long i = 0; status == 0 && i < repeats; i++) {
        double begun = omp_get_wtime();
        ogmct_system_project(system, image, projections);
        double projected = omp_get_wtime();
        ogmct_system_back_project(system, projections, image);
        printf("%.6f %.6f\n", projected - begun, omp_get_wtime() - projected);
    }
    free(image);
    free(projections);
    return status;
}

int main(int argc, char **argv)
{
    ogmct_job *job = argc >= 2 ? ogmct_job_create() : NULL;
    if (!job) {
        fputs("usage: time_system REPEATS [KEY VALUE]...\n", stderr);
        return 2;
    }
    ogmct_system *system = NULL;
    ogmct_status status = OGMCT_OK;
    for (int i = 2; status == OGMCT_OK && i + 1 < argc; i += 2)
        status = ogmct_job_set(job, argv[i], argv[i + 1]);
    bool is_made = status == OGMCT_OK && ogmct_job_create_system(job, &system) == OGMCT_OK;
    if (!is_made)
        fprintf(stderr, "%s\n", ogmct_job_error(job));
    int result = is_made ? time_system(system, strtol(argv[1], NULL, 10)) : 2;
    ogmct_system_destroy(system);
    ogmct_job_destroy(job);
    return result;
}
