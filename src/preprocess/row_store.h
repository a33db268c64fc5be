/* A cone's slabs share many rows. So each row is read and corrected once, and then kept in a spool
 * as far as there is room for it. */
#ifndef OGMCT_PREPROCESS_ROW_STORE_H
#define OGMCT_PREPROCESS_ROW_STORE_H

#include "preprocess/loader.h"

/* All zeros make one that keeps nothing. */
typedef struct {
    int spool;
    bool *is_kept; /* for each row of the layout's geometry */
} ogmct_row_store;

/* It may be left as one that keeps nothing. */
void ogmct_row_store_open(ogmct_row_store *store, const ogmct_loader *loader);
void ogmct_row_store_release(ogmct_row_store *store);

/* As ogmct_load_rows, for a store that was opened with that loader. */
bool ogmct_load_stored_rows(ogmct_context *context, const ogmct_loader *loader,
                            const ogmct_row_store *store, ogmct_range rows,
                            ogmct_measurements *loaded);

/* The most memory that it takes, the result included. */
double ogmct_stored_rows_bytes(const ogmct_loader *loader, size_t rows);

#endif
