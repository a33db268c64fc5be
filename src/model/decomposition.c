#include "model/decomposition.h"

#include "base/memory.h"

#include <stdlib.h>
#include <string.h>

bool ogmct_exchange_open(ogmct_exchange *exchange, const ogmct_subdomain *subdomain,
                         const ogmct_geometry *geometry, ogmct_error *error)
{
    *exchange = (ogmct_exchange){subdomain, geometry, .below = subdomain->floor};
    if (!subdomain->team)
        return true;
    size_t pixels = ogmct_pixel_count(geometry);
    exchange->halos = ogmct_allocate(2 * pixels, sizeof(float), error);
    exchange->outbox = ogmct_allocate(geometry->rows, geometry->columns * sizeof(float), error);
    exchange->inbox = ogmct_allocate(geometry->rows, geometry->columns * sizeof(float), error);
    if (!exchange->halos || !exchange->outbox || !exchange->inbox)
        return false;
    exchange->below = subdomain->team->rank > 0 ? exchange->halos : NULL;
    exchange->above =
        subdomain->team->rank + 1 < subdomain->team->size ? exchange->halos + pixels : NULL;
    return true;
}

void ogmct_exchange_release(ogmct_exchange *exchange)
{
    free(exchange->halos);
    free(exchange->outbox);
    free(exchange->inbox);
}

void ogmct_exchange_trade_slices(ogmct_exchange *exchange, const float *image)
{
    const ogmct_team *team = exchange->subdomain->team;
    size_t pixels = ogmct_pixel_count(exchange->geometry);
    const float *last = image + ogmct_image_size(exchange->geometry) - pixels;
    for (size_t round = 0, peer; ogmct_next_peer(team, &round, &peer);) {
        if (peer + 1 == team->rank)
            team->trade(team->context, peer, image, exchange->halos, pixels);
        if (peer == team->rank + 1)
            team->trade(team->context, peer, last, exchange->halos + pixels, pixels);
    }
}

/* Every member goes through its views in the same order, so none waits for another in vain. */
static void complete_view(const ogmct_exchange *exchange, size_t index, float *sinograms)
{
    const ogmct_team *team = exchange->subdomain->team;
    const ogmct_rank_extent *extents = exchange->subdomain->extents;
    ogmct_range own = extents[team->rank].rows;
    size_t shared = extents[team->rank].views.begin + index;
    float *view = sinograms + index * exchange->geometry->columns;
    size_t columns = exchange->geometry->columns, rays = ogmct_ray_count(exchange->geometry);
    for (size_t row = 0; row < ogmct_length(own); row++)
        memcpy(exchange->outbox + row * columns, view + row * rays, columns * sizeof *view);
    for (size_t round = 0, peer; ogmct_next_peer(team, &round, &peer);) {
        if (shared < extents[peer].views.begin || shared >= extents[peer].views.end)
            continue;
        ogmct_range both = ogmct_intersect(own, extents[peer].rows);
        size_t first = both.begin - own.begin;
        if (ogmct_length(both) > 0)
            team->trade(team->context, peer, exchange->outbox + first * columns, exchange->inbox,
                        ogmct_length(both) * columns);
        for (size_t row = 0; row < ogmct_length(both); row++)
            for (size_t column = 0; column < columns; column++)
                view[(first + row) * rays + column] += exchange->inbox[row * columns + column];
    }
}

void ogmct_exchange_project(ogmct_exchange *exchange, ogmct_projector *projector, size_t subset,
                            const float *image, float *sinograms)
{
    if (!ogmct_crosses_slices(exchange->geometry)) {
        ogmct_project(projector, image, sinograms);
        return;
    }
    ogmct_project_subset(projector, subset, image, sinograms);
    if (!exchange->subdomain->team)
        return;
    size_t count;
    const size_t *views = ogmct_subset_views(projector, subset, &count);
    for (size_t i = 0; i < count; i++)
        complete_view(exchange, views[i], sinograms);
}
