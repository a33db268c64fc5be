/* A scan's bundles, in the form that a device's kernels take. */
#ifndef OGMCT_OPERATORS_DEVICE_TABLES_H
#define OGMCT_OPERATORS_DEVICE_TABLES_H

#include "operators/device/scan.h"

/* The bundles that cross the same lines, in one piece of a subset's sinograms. */
typedef struct {
    size_t subset, piece;
    bool crosses_columns;
    size_t count, edge_count;
    ogmct_device_bundle *bundles;
    ogmct_device_edge *edges;
} ogmct_bundle_table;

typedef struct {
    ogmct_bundle_table *items;
    size_t count;
} ogmct_bundle_tables;

/* The device keeps them. On failure too, `tables` is to be released. */
bool ogmct_bundle_tables_build(ogmct_bundle_tables *tables, const ogmct_device_scan *scan,
                               ogmct_error *error);
void ogmct_bundle_tables_release(ogmct_bundle_tables *tables, ogmct_device *device);

#endif
