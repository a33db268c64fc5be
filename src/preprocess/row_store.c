#include "preprocess/row_store.h"

#include "base/memory.h"
#include "io/system/spool.h"

#include <stdlib.h>
#include <unistd.h>

/* New rows are loaded in so many pieces. One then takes less memory than a solve's residual. */
enum { PIECES = 3 };

void ogmct_row_store_open(ogmct_row_store *store, const ogmct_loader *loader)
{
    const ogmct_geometry *geometry = &loader->layout.geometry;
    int spool = ogmct_spool_open(2 * ogmct_data_bytes(geometry));
    *store = (ogmct_row_store){spool, spool < 0 ? NULL : calloc(geometry->rows, sizeof(bool))};
    if (spool >= 0 && !store->is_kept)
        close(spool);
}

void ogmct_row_store_release(ogmct_row_store *store)
{
    if (store->is_kept)
        close(store->spool);
    free(store->is_kept);
}

static bool recall(const ogmct_row_store *store, size_t row, const ogmct_measurements *into,
                   size_t index)
{
    size_t rays = ogmct_ray_count(&into->geometry), bytes = rays * sizeof(float);
    return store->is_kept[row] &&
           ogmct_spool_read(store->spool, 2 * row * bytes, into->data + index * rays, bytes) &&
           ogmct_spool_read(store->spool, (2 * row + 1) * bytes, into->weights + index * rays,
                            bytes);
}

/* A row that a full disk does not take is loaded again when it is next needed. */
static void keep(const ogmct_row_store *store, size_t row, const ogmct_measurements *from,
                 size_t index)
{
    size_t rays = ogmct_ray_count(&from->geometry), bytes = rays * sizeof(float);
    store->is_kept[row] =
        ogmct_spool_write(store->spool, 2 * row * bytes, from->data + index * rays, bytes) &&
        ogmct_spool_write(store->spool, (2 * row + 1) * bytes, from->weights + index * rays, bytes);
}

static bool load_piece(ogmct_context *context, const ogmct_loader *loader,
                       const ogmct_row_store *store, ogmct_selection rows,
                       const ogmct_measurements *into, size_t index)
{
    size_t rays = ogmct_ray_count(&into->geometry);
    ogmct_measurements piece;
    bool is_loaded = ogmct_load_rows(context, loader, rows, &piece);
    if (is_loaded) {
        ogmct_copy_floats(into->data + index * rays, piece.data, rows.count * rays);
        ogmct_copy_floats(into->weights + index * rays, piece.weights, rows.count * rays);
    }
    for (size_t i = 0; is_loaded && i < rows.count; i++)
        keep(store, rows.start + i, &piece, i);
    ogmct_measurements_release(&piece);
    return is_loaded;
}

bool ogmct_load_stored_rows(ogmct_context *context, const ogmct_loader *loader,
                            const ogmct_row_store *store, ogmct_range rows,
                            ogmct_measurements *loaded)
{
    ogmct_selection all = {rows.begin, ogmct_length(rows), 1};
    bool is_loaded = ogmct_measurements_allocate(
        loaded, ogmct_select_rows(loader->layout.geometry, all), context->error);
    for (size_t row = rows.begin, count; is_loaded && row < rows.end; row += count) {
        bool is_recalled = recall(store, row, loaded, row - rows.begin);
        count = is_recalled ? 1 : ogmct_min_size(ogmct_pieces(all.count, PIECES), rows.end - row);
        is_loaded =
            is_recalled || load_piece(context, loader, store, (ogmct_selection){row, count, 1},
                                      loaded, row - rows.begin);
    }
    return is_loaded;
}

double ogmct_stored_rows_bytes(const ogmct_loader *loader, size_t rows)
{
    return 2 * sizeof(float) * (double)rows * (double)ogmct_ray_count(&loader->layout.geometry) +
           ogmct_rows_bytes(loader, ogmct_pieces(rows, PIECES));
}
