#include "model/decomposition.h"

#include "base/memory.h"

#include <stdlib.h>
#include <string.h>

bool ogmct_exchange_open(ogmct_exchange *exchange, const ogmct_subdomain *subdomain,
                         const ogmct_projector *projector, ogmct_error *error)
{
    const ogmct_geometry *geometry = ogmct_projector_geometry(projector);
    *exchange = (ogmct_exchange){subdomain, geometry, ogmct_projector_processor(projector)->device,
                                 .below = subdomain->floor};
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

void ogmct_trade_ends(const ogmct_team *team, const float *first, const float *last, size_t size,
                      float *halos)
{
    for (size_t round = 0, peer; ogmct_next_peer(team, &round, &peer);)
        if (peer + 1 == team->rank)
            team->trade(team->context, peer, first, halos, size);
        else if (peer == team->rank + 1)
            team->trade(team->context, peer, last, halos + size, size);
}

void ogmct_exchange_trade_slices(ogmct_exchange *exchange, const float *image)
{
    const ogmct_team *team = exchange->subdomain->team;
    size_t pixels = ogmct_pixel_count(exchange->geometry);
    const float *last = image + ogmct_image_size(exchange->geometry) - pixels;
    if (!team)
        return;
    ogmct_device_fetch(exchange->device, image, pixels * sizeof *image);
    ogmct_device_fetch(exchange->device, last, pixels * sizeof *image);
    ogmct_trade_ends(team, image, last, pixels, exchange->halos);
}

/* Every member goes through its views in the same order, so none waits for another in vain. */
static void complete_view(const ogmct_exchange *exchange, const ogmct_view_subsets *subsets,
                          size_t index, float *sinograms)
{
    const ogmct_team *team = exchange->subdomain->team;
    const ogmct_rank_extent *extents = exchange->subdomain->extents;
    ogmct_range own = extents[team->rank].rows;
    size_t shared = extents[team->rank].views.begin + index;
    size_t columns = exchange->geometry->columns;
    ogmct_view_layout layout = ogmct_view_layout_of(subsets, index, columns);
    float *view = sinograms + layout.first;
    for (size_t row = 0; row < ogmct_length(own); row++)
        memcpy(exchange->outbox + row * columns, view + row * layout.row_stride,
               columns * sizeof *view);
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
                view[(first + row) * layout.row_stride + column] +=
                    exchange->inbox[row * columns + column];
    }
}

void ogmct_exchange_project(ogmct_exchange *exchange, ogmct_projector *projector, size_t subset,
                            const float *image, float *sinograms)
{
    ogmct_project_subset(projector, subset, image, sinograms);
    if (!exchange->subdomain->team || !ogmct_crosses_slices(exchange->geometry))
        return;
    const ogmct_view_subsets *subsets = ogmct_projector_subsets(projector);
    ogmct_device_reclaim(exchange->device, sinograms,
                         exchange->geometry->rows * ogmct_subset_size(subsets, subset) *
                             exchange->geometry->columns * sizeof *sinograms);
    for (size_t i = subsets->starts[subset]; i < subsets->starts[subset + 1]; i++)
        complete_view(exchange, subsets, subsets->views[i], sinograms);
}
