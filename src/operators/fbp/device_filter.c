#include "operators/fbp/device_filter.h"

#include "device/parameters.h"

void ogmct_filter_on_device(const ogmct_projector *projector, ogmct_view_filter filter,
                            float *sinograms)
{
    const ogmct_geometry *geometry = ogmct_projector_geometry(projector);
    const ogmct_processor *processor = ogmct_projector_processor(projector);
    ogmct_device *device = processor->device;
    ogmct_tiling data = ogmct_data_tiling(processor, geometry, geometry->views);
    size_t columns = geometry->columns,
           most = (size_t)ogmct_max(device->limits.work / (double)columns, 1);
    for (size_t piece = 0; piece < ogmct_piece_count(&data); piece++) {
        size_t count = ogmct_entries_in(&data, piece);
        ogmct_device_reserve(device, count * sizeof *sinograms);
        ogmct_device_launch(
            device,
            &(ogmct_launch){"copy_floats",
                            OGMCT_SPAN((int){0}),
                            {OGMCT_SCRATCH, OGMCT_OPERAND(OGMCT_READS, sinograms, data, piece)},
                            count});
        for (size_t first = 0; first < count; first += most) {
            ogmct_filter_scalars scalars = {(int)columns, (int)ogmct_planes_in(&data, piece),
                                            (int)first};
            ogmct_device_launch(
                device, &(ogmct_launch){"filter_views",
                                        OGMCT_SPAN(scalars),
                                        {OGMCT_SCRATCH, OGMCT_TABLE(filter.taps, columns),
                                         OGMCT_TABLE(filter.factors, columns),
                                         OGMCT_TABLE(filter.climbs, columns),
                                         OGMCT_TABLE(filter.heights, geometry->rows),
                                         OGMCT_OPERAND(OGMCT_UPDATES, sinograms, data, piece)},
                                        ogmct_min_size(most, count - first),
                                        .is_heavy = true});
        }
    }
    ogmct_device_end(device);
}
