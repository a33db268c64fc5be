#include "output/raw_scan.h"

#include "base/numeric.h"
#include "base/units.h"
#include "io/formats/hdf5_writer.h"

#include <stdlib.h>

enum { FLATS = 20, DARKS = 2 };

typedef struct {
    const ogmct_simulated_instrument *instrument;
    ogmct_frame_kind kind;
} frames;

static bool fetch_frame(void *context, size_t index, float *page, ogmct_error *error)
{
    (void)error;
    const frames *all = context;
    ogmct_record_frame(all->instrument, all->kind, index, page);
    return true;
}

static ogmct_pages pages_of(frames *all, size_t count)
{
    const ogmct_geometry *detector = all->instrument->detector;
    return (ogmct_pages){count, detector->rows, detector->columns,
                         all,   fetch_frame,    .calibration = {1, 0}};
}

static bool fetch_angles(void *context, size_t index, float *page, ogmct_error *error)
{
    (void)index;
    (void)error;
    const ogmct_geometry *detector = context;
    for (size_t view = 0; view < detector->views; view++)
        page[view] = (float)(detector->angles[view] / OGMCT_DEGREE);
    return true;
}

static bool fetch_number(void *context, size_t index, float *page, ogmct_error *error)
{
    (void)index;
    (void)error;
    *page = (float)*(const double *)context;
    return true;
}

bool ogmct_write_raw_scan(const ogmct_output_options *options,
                          const ogmct_simulated_instrument *instrument)
{
    ogmct_geometry detector = *instrument->detector;
    frames kinds[] = {{instrument, OGMCT_PROJECTION_FRAME},
                      {instrument, OGMCT_FLAT_FRAME},
                      {instrument, OGMCT_DARK_FRAME}};
    /* In micrometres, a usual pitch is exact as a float. */
    double micrometres = 1e6 * ogmct_metres_in(options->unit),
           pitches[] = {micrometres * detector.pitch, micrometres * detector.row_pitch};
    const ogmct_hdf5_array arrays[] = {
        {"exchange/data", pages_of(&kinds[0], detector.views)},
        {"exchange/data_white", pages_of(&kinds[1], FLATS)},
        {"exchange/data_dark", pages_of(&kinds[2], DARKS)},
        {"exchange/theta",
         {1, 1, detector.views, &detector, fetch_angles, .unit = "degrees"},
         true},
        {isnan(micrometres) ? NULL : "measurement/instrument/detector/actual_pixel_size_x",
         {1, 1, 1, &pitches[0], fetch_number, .unit = "um"},
         true},
        {"measurement/instrument/detector/actual_pixel_size_y",
         {1, 1, 1, &pitches[1], fetch_number, .unit = "um"},
         true},
        {0}};
    char *path = ogmct_output_path(&options->directory, "scan", ".h5");
    bool is_written =
        path && ogmct_make_output(path, ogmct_hdf5_make_arrays, arrays, options->directory.error);
    free(path);
    return is_written;
}
