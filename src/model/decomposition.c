#include "model/decomposition.h"

#include "base/memory.h"

#include <stdlib.h>
#include <string.h>

bool ogmct_border_open(ogmct_border *border, const ogmct_share *share,
                       const ogmct_geometry *geometry, ogmct_error *error)
{
    *border = (ogmct_border){share, geometry, .below = share->floor};
    if (!share->team)
        return true;
    size_t pixels = ogmct_pixel_count(geometry);
    border->halos = ogmct_allocate(2 * pixels, sizeof(float), error);
    border->outbox = ogmct_allocate(geometry->rows, geometry->columns * sizeof(float), error);
    border->inbox = ogmct_allocate(geometry->rows, geometry->columns * sizeof(float), error);
    if (!border->halos || !border->outbox || !border->inbox)
        return false;
    border->below = share->team->rank > 0 ? border->halos : NULL;
    border->above = share->team->rank + 1 < share->team->size ? border->halos + pixels : NULL;
    return true;
}

void ogmct_border_release(ogmct_border *border)
{
    free(border->halos);
    free(border->outbox);
    free(border->inbox);
}

void ogmct_border_trade_slices(ogmct_border *border, const float *image)
{
    const ogmct_team *team = border->share->team;
    size_t pixels = ogmct_pixel_count(border->geometry);
    const float *last = image + ogmct_image_size(border->geometry) - pixels;
    for (size_t round = 0, peer; ogmct_next_peer(team, &round, &peer);) {
        if (peer + 1 == team->rank)
            team->trade(team->context, peer, image, border->halos, pixels);
        if (peer == team->rank + 1)
            team->trade(team->context, peer, last, border->halos + pixels, pixels);
    }
}

/* Every member goes through its views in the same order, so none waits for another in vain. */
static void complete_view(const ogmct_border *border, size_t index, float *sinograms)
{
    const ogmct_team *team = border->share->team;
    const ogmct_holding *holdings = border->share->holdings;
    ogmct_range own = holdings[team->rank].rows;
    size_t shared = holdings[team->rank].views.begin + index;
    float *view = sinograms + index * border->geometry->columns;
    size_t columns = border->geometry->columns, rays = ogmct_ray_count(border->geometry);
    for (size_t row = 0; row < ogmct_length(own); row++)
        memcpy(border->outbox + row * columns, view + row * rays, columns * sizeof *view);
    for (size_t round = 0, peer; ogmct_next_peer(team, &round, &peer);) {
        if (shared < holdings[peer].views.begin || shared >= holdings[peer].views.end)
            continue;
        ogmct_range both = ogmct_intersect(own, holdings[peer].rows);
        size_t first = both.begin - own.begin;
        if (ogmct_length(both) > 0)
            team->trade(team->context, peer, border->outbox + first * columns, border->inbox,
                        ogmct_length(both) * columns);
        for (size_t row = 0; row < ogmct_length(both); row++)
            for (size_t column = 0; column < columns; column++)
                view[(first + row) * rays + column] += border->inbox[row * columns + column];
    }
}

void ogmct_border_project(ogmct_border *border, ogmct_projector *projector, size_t subset,
                          const float *image, float *sinograms)
{
    if (!ogmct_crosses_slices(border->geometry)) {
        ogmct_project(projector, image, sinograms);
        return;
    }
    ogmct_project_subset(projector, subset, image, sinograms);
    if (!border->share->team)
        return;
    size_t count;
    const size_t *views = ogmct_subset_views(projector, subset, &count);
    for (size_t i = 0; i < count; i++)
        complete_view(border, views[i], sinograms);
}
