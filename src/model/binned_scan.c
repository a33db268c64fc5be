#include "model/binned_scan.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "geometry/visibility.h"
#include "operators/fourier/cone.h"

#include <stdlib.h>

/* Views are merged if they are within so many radians over the image's size. A cone's are dearer,
 * and the pyramid leaves it less detail. */
#define MERGED_ARC 2.5
#define MERGED_ARC_IN_A_CONE 4.5
#define WIDEST_BIN (10 * OGMCT_DEGREE)

static ogmct_projector_kind kind_for(const ogmct_geometry *binned)
{
    return binned->beam == OGMCT_PARALLEL || ogmct_suits_fourier_cone(binned) ? OGMCT_FOURIER
                                                                              : OGMCT_DIRECT;
}

static double merged_arc(const ogmct_geometry *binned)
{
    return (ogmct_is_cone(binned->beam) ? MERGED_ARC_IN_A_CONE : MERGED_ARC) /
           (double)ogmct_longest_side(binned);
}

size_t ogmct_columns_in_bin(const ogmct_geometry *geometry)
{
    double wanted = geometry->pixel * ogmct_magnification(geometry),
           most = (double)geometry->columns / 4;
    if (geometry->beam != OGMCT_PARALLEL)
        wanted = ogmct_min(wanted, WIDEST_BIN * geometry->source_detector);
    return (size_t)ogmct_max(ogmct_min(round(wanted / geometry->pitch), most), 1);
}

ogmct_geometry ogmct_stretched(ogmct_geometry geometry, size_t factor, ogmct_sides shape)
{
    geometry.width = shape.width;
    geometry.height = shape.height;
    geometry.pixel *= (double)factor;
    geometry.row_pitch *= ogmct_is_cone(geometry.beam) ? (double)factor : 1;
    return geometry;
}

ogmct_geometry ogmct_binned_geometry(const ogmct_geometry *geometry, size_t factor,
                                     ogmct_sides shape)
{
    ogmct_geometry binned = ogmct_stretched(*geometry, factor, shape);
    binned = ogmct_rebinned(binned, ogmct_columns_in_bin(&binned), 1);
    binned.angles = NULL;
    binned.views = ogmct_most_merged_views(geometry, merged_arc(&binned));

    /* The image has grown a little, and the source must stay outside it. */
    double retreat =
        geometry->beam == OGMCT_PARALLEL
            ? 1
            : ogmct_max(1.05 * ogmct_corner_radius(&binned) / geometry->source_origin, 1);
    binned.source_origin *= retreat;
    binned.source_detector *= retreat;
    return binned;
}

static void add_weights(const ogmct_terms *terms, size_t factor, const ogmct_binned_scan *binned)
{
    const ogmct_geometry *whole = ogmct_projector_geometry(terms->projector),
                         *own = &binned->geometry;
    const size_t *views = binned->views.views, *starts = binned->views.starts;
#pragma omp parallel for schedule(static)
    for (size_t i = 0; i < own->rows * own->views; i++)
        for (size_t member = starts[i % own->views]; member < starts[i % own->views + 1];
             member++) {
            const float *weights =
                terms->weights + (i / own->views * whole->views + views[member]) * whole->columns;
            for (size_t column = 0; column < own->columns; column++) {
                double sum = 0;
                for (size_t j = 0; j < factor; j++)
                    sum += *weights++;
                binned->weights[i * own->columns + column] += (float)sum;
            }
        }
}

double ogmct_lengthening(const ogmct_geometry *stretched, double factor, size_t row, size_t column)
{
    if (!ogmct_is_cone(stretched->beam))
        return 1;
    double height = (double)row - stretched->center_row,
           climb = ogmct_squared_climb(stretched, (double)column) * height * height;
    return sqrt((1 + climb) / (1 + climb / (factor * factor)));
}

/* Overwrites `to` with the weights, times their lengthening to a power. */
static void scale_weights(const ogmct_binned_scan *binned, double power, float *to)
{
    const ogmct_geometry *own = &binned->geometry;
#pragma omp parallel for schedule(static)
    for (size_t row = 0; row < own->rows; row++)
        for (size_t column = 0; column < own->columns; column++) {
            float factor = (float)pow(ogmct_lengthening(own, binned->stretch, row, column), power);
            for (size_t view = 0; view < own->views; view++) {
                size_t i = (row * own->views + view) * own->columns + column;
                to[i] = factor * binned->weights[i];
            }
        }
}

bool ogmct_bin_scan(const ogmct_terms *terms, size_t factor, ogmct_sides shape,
                    ogmct_binned_scan *binned, ogmct_error *error)
{
    const ogmct_geometry *whole = ogmct_projector_geometry(terms->projector),
                         *own = &binned->geometry;
    *binned =
        (ogmct_binned_scan){ogmct_binned_geometry(whole, factor, shape), .stretch = (double)factor};
    if (ogmct_merge_views(whole, merged_arc(own), &binned->views, error)) {
        binned->geometry.views = binned->views.count;
        binned->geometry.angles = binned->views.angles;
        binned->weights = ogmct_allocate(ogmct_data_size(own), sizeof(float), error);
        binned->projections = ogmct_allocate(ogmct_data_size(own), sizeof(float), error);
        binned->projector =
            ogmct_projector_create_beside(terms->projector, own, kind_for(own), error);
    }
    bool is_ready =
        binned->weights && binned->projections && binned->projector &&
        ogmct_exchange_open(&binned->exchange, &terms->subdomain, binned->projector, error);
    if (is_ready) {
        ogmct_geometry stretched = ogmct_stretched(*whole, factor, shape);
        add_weights(terms, ogmct_columns_in_bin(&stretched), binned);
        scale_weights(binned, -2, binned->weights);
    }
    return is_ready;
}

void ogmct_binned_scan_release(ogmct_binned_scan *binned)
{
    ogmct_exchange_release(&binned->exchange);
    ogmct_projector_destroy(binned->projector);
    ogmct_merged_views_release(&binned->views);
    free(binned->weights);
    free(binned->projections);
}

double ogmct_binned_scan_bytes(const ogmct_geometry *binned)
{
    return 2 * ogmct_data_bytes(binned) + ogmct_projector_bytes(binned, kind_for(binned), 1);
}

void ogmct_binned_hessian(ogmct_binned_scan *binned, const float *v, float *product)
{
    ogmct_terms terms = {binned->projector, .weights = binned->weights};
    ogmct_exchange_project(&binned->exchange, binned->projector, 0, v, binned->projections);
    ogmct_cost_steps_for(&terms)->weigh(
        &terms, (ogmct_weighing){ogmct_projector_subsets(binned->projector), .scale = 1},
        binned->projections);
    ogmct_back_project(binned->projector, binned->projections, product);
}

void ogmct_binned_moments(ogmct_binned_scan *binned, float *moments)
{
    const ogmct_geometry *geometry = &binned->geometry;
    size_t rays = ogmct_ray_count(geometry);
    for (size_t moment = 0; moment < 3; moment++) {
        scale_weights(binned, 1, binned->projections);
#pragma omp parallel for schedule(static)
        for (size_t i = 0; i < (moment > 0 ? rays : 0); i++) {
            ogmct_ray ray =
                ogmct_ray_at(geometry, i / geometry->columns, (double)(i % geometry->columns));
            float factor =
                (float)(moment == 1 ? ray.dy * ray.dy - ray.dx * ray.dx : 2 * ray.dx * ray.dy);
            for (size_t row = 0; row < geometry->rows; row++)
                binned->projections[row * rays + i] *= factor;
        }
        ogmct_back_project(binned->projector, binned->projections,
                           moments + moment * ogmct_image_size(geometry));
    }
}
