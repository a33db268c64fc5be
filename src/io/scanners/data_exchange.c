/* The Data Exchange layout of the Advanced Photon Source. */
#include "io/scanners/hdf5_layout.h"

static void read_layout(ogmct_hdf5_group root, void *found)
{
    ogmct_description *scan = found;
    ogmct_hdf5_group instrument = {root.path, root.file, "/measurement/instrument"};
    scan->projections = ogmct_locator_if_present(root, "exchange/data");
    if (!*scan->projections.text)
        return;
    scan->flats = ogmct_locator_if_present(root, "exchange/data_white");
    scan->darks = ogmct_locator_if_present(root, "exchange/data_dark");
    scan->angles = ogmct_locator_if_present(root, "exchange/theta");
    scan->angle_start =
        ogmct_hdf5_number(root.file, "/process/acquisition/rotation/rotation_start");
    scan->angle_step = ogmct_hdf5_number(root.file, "/process/acquisition/rotation/rotation_step");
    scan->pitch = ogmct_first_length(
        instrument,
        OGMCT_NAMES("detector/actual_pixel_size_x", "detection_system/objective/resolution",
                    "detector/pixel_size_x", "detector/x_pixel_size", "detector/pixel_size"));
    scan->row_pitch = ogmct_first_length(instrument, OGMCT_NAMES("detector/actual_pixel_size_y"));
}

static bool describe(const char *path, ogmct_description *scan, ogmct_error *error)
{
    return ogmct_read_layout(path, read_layout, scan, error);
}

const ogmct_scanner ogmct_data_exchange = {"Data Exchange", NULL, describe};
