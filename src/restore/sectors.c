#include "restore/sectors.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "model/plane_means.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

size_t ogmct_sector_of(double angle)
{
    double turns = angle / (2 * OGMCT_PI);
    return (size_t)((turns - floor(turns)) * OGMCT_SECTORS) % OGMCT_SECTORS;
}

OGMCT_CLONED static void sum_row(const ogmct_terms *terms, const float *residual, size_t row,
                                 double *sums)
{
    const ogmct_geometry *geometry = ogmct_projector_geometry(terms->projector);
    size_t columns = geometry->columns;
    memset(sums, 0, OGMCT_ROW_SUMS * columns * sizeof *sums);
    for (size_t view = 0; view < geometry->views; view++) {
        size_t sector = ogmct_sector_of(geometry->angles[view]),
               first = (row * geometry->views + view) * columns;
        float sign = view % 2 ? 1 : -1;
#pragma omp simd
        for (size_t c = 0; c < columns; c++) {
            sums[OGMCT_SUM_OF_WEIGHTS * columns + c] += terms->weights[first + c];
            sums[OGMCT_ALTERNATING_SUM * columns + c] += sign * residual[first + c];
            sums[(OGMCT_RESIDUAL_SECTORS + sector) * columns + c] += residual[first + c];
            sums[(OGMCT_MEASURED_SECTORS + sector) * columns + c] += terms->data[first + c];
        }
    }
}

/* A cone's members each have the rows to spare. `halos` has room for two rows. */
static void average_rows(const ogmct_terms *terms, float *sums, float *halos)
{
    const ogmct_geometry *geometry = ogmct_projector_geometry(terms->projector);
    const ogmct_team *team = ogmct_crosses_slices(geometry) ? NULL : terms->subdomain.team;
    size_t size = OGMCT_ROW_SUMS * geometry->columns, rank = ogmct_rank(team);
    for (int round = 0; round < OGMCT_SMOOTHINGS; round++) {
        ogmct_trade_ends(team, sums, sums + (geometry->rows - 1) * size, size, halos);
        ogmct_smooth_planes(sums, size, geometry->rows, rank > 0 ? halos : NULL,
                            rank + 1 < ogmct_team_size(team) ? halos + size : NULL);
    }
}

float *ogmct_sum_sectors(const ogmct_terms *terms, const float *residual, bool is_deep,
                         ogmct_error *error)
{
    const ogmct_geometry *geometry = ogmct_projector_geometry(terms->projector);
    size_t size = OGMCT_ROW_SUMS * geometry->columns, rows = geometry->rows;
    double *room = ogmct_allocate((size_t)omp_get_max_threads(), size * sizeof *room, error);
    float *sums = room ? ogmct_allocate(rows + 2, size * sizeof *sums, error) : NULL;
#pragma omp parallel for schedule(static)
    for (size_t row = 0; row < (sums ? rows : 0); row++) {
        double *own = room + (size_t)omp_get_thread_num() * size;
        sum_row(terms, residual, row, own);
        for (size_t i = 0; i < size; i++)
            sums[row * size + i] = (float)own[i];
    }
    free(room);
    if (sums && is_deep)
        average_rows(terms, sums, sums + rows * size);
    return sums;
}

double ogmct_sectors_bytes(const ogmct_geometry *geometry)
{
    return sizeof(float) * OGMCT_ROW_SUMS * (double)geometry->columns *
           ((double)geometry->rows + 2 + 2 * omp_get_max_threads());
}
