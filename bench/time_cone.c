/* Times one A with one Aᵀ of a laboratory's cone, by the Fourier projector and by the direct one.
 * That is timed on a part of the views. Prints the seconds of each for all views, and how far their
 * projections of a random image lie apart. */
#include "base/memory.h"
#include "base/numeric.h"
#include "base/sum.h"
#include "support.h"

#include <omp.h>

enum { THINNING = 8 };

static double time_pair(const ogmct_geometry *scan, ogmct_projector_kind kind, float *image,
                        float *sinograms)
{
    ogmct_projector *projector = checked(
        ogmct_projector_create_of_kind(scan, ogmct_kernel_find(NULL, &failure), kind, &failure));
    fill_at_random(image, scan->slices * scan->height, scan->width, 0, 1);
    double begun = omp_get_wtime();
    ogmct_project(projector, image, sinograms);
    ogmct_back_project(projector, sinograms, image);
    double seconds = omp_get_wtime() - begun;
    ogmct_projector_destroy(projector);
    return seconds;
}

int main(int argc, char **argv)
{
    size_t size = argc == 2 ? count_in(argv[1]) : 0, few = 3 * size / 2 / THINNING;
    if (few == 0) {
        fputs("usage: time_cone SIZE\n", stderr);
        return 2;
    }
    ogmct_geometry scan = laboratory_cone(size, size, size, few * THINNING, 7),
                   thinned = laboratory_cone(size, size, size, few, 7);
    scan.is_masked = thinned.is_masked = true;
    float *image = checked(ogmct_allocate(ogmct_image_size(&scan), sizeof(float), &failure)),
          *all = checked(ogmct_allocate(ogmct_data_size(&scan), sizeof(float), &failure)),
          *some = checked(ogmct_allocate(ogmct_data_size(&thinned), sizeof(float), &failure));
    double fourier = time_pair(&scan, OGMCT_FOURIER, image, all),
           direct = THINNING * time_pair(&thinned, OGMCT_DIRECT, image, some), squares = 0;
    for (size_t line = 0; line < size * few; line++)
        squares += pow(ogmct_distance(scan.columns, some + line * scan.columns,
                                      all + line * THINNING * scan.columns),
                       2);
    printf("%.3f %.3f %.6f\n", fourier, direct,
           sqrt(squares) / ogmct_norm(ogmct_data_size(&thinned), some));
    free(image);
    free(all);
    free(some);
    return 0;
}
