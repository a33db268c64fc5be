/* Runs A and Aᵀ twice on a device, on random values with no mask, and prints JSON: the seconds of
 * the second time, and how far the results are from the first, from being transposes and, with few
 * views, from the CPU's. Its memory can be limited, to make it stream. */
#include "base/sum.h"
#include "support.h"

enum { MOST_VIEWS_ON_CPU = 64 };

typedef struct {
    float *projected, *back_projected;
    double seconds[2];
} results;

static results run_pair(ogmct_projector *projector, const float *image, const float *sinograms)
{
    const ogmct_geometry *scan = ogmct_projector_geometry(projector);
    ogmct_device *device = ogmct_projector_processor(projector)->device;
    size_t rays = ogmct_data_size(scan), voxels = ogmct_image_size(scan);
    results found = {checked(ogmct_allocate(rays, sizeof(float), &failure)),
                     checked(ogmct_allocate(voxels, sizeof(float), &failure))};
    ogmct_device_keep(device, found.projected, rays * sizeof(float));
    ogmct_device_keep(device, found.back_projected, voxels * sizeof(float));
    double begun = ogmct_device_clock(device);
    ogmct_project(projector, image, found.projected);
    found.seconds[0] = ogmct_device_clock(device) - begun;
    ogmct_back_project(projector, sinograms, found.back_projected);
    found.seconds[1] = ogmct_device_clock(device) - begun - found.seconds[0];
    ogmct_device_reclaim(device, found.projected, rays * sizeof(float));
    ogmct_device_reclaim(device, found.back_projected, voxels * sizeof(float));
    check(ogmct_device_is_well(device, &failure));
    return found;
}

static double distance_between(const ogmct_geometry *scan, results a, results b)
{
    size_t rays = ogmct_data_size(scan), voxels = ogmct_image_size(scan);
    return ogmct_distance(rays, a.projected, b.projected) / ogmct_norm(rays, b.projected) +
           ogmct_distance(voxels, a.back_projected, b.back_projected) /
               ogmct_norm(voxels, b.back_projected);
}

static ogmct_geometry scan_of(const char *orbit, size_t size, size_t slices, size_t rows,
                              size_t views)
{
    ogmct_geometry scan = laboratory_cone(size, slices, rows, views, 7);
    scan.beam = strcmp(orbit, "fan") == 0      ? OGMCT_FAN
                : strcmp(orbit, "curved") == 0 ? OGMCT_CONE_ARC
                                               : OGMCT_CONE;
    scan.axis_tilt = strcmp(orbit, "tilted") == 0 ? 30 * OGMCT_DEGREE : 0;
    scan.feed = strcmp(orbit, "helix") == 0 ? (double)(slices - rows) : 0;
    scan.zero_angle = OGMCT_PI;
    return scan;
}

int main(int argc, char **argv)
{
    if (argc < 7) {
        fputs("usage: time_device cuda|opencl cone|curved|fan|helix|tilted SIZE SLICES ROWS VIEWS "
              "[MIB]\n",
              stderr);
        return 2;
    }
    ogmct_geometry scan = scan_of(argv[2], count_in(argv[3]), count_in(argv[4]), count_in(argv[5]),
                                  count_in(argv[6]));
    ogmct_device *device = checked(device_named(argv[1]));
    if (argc > 7)
        ogmct_device_limit(device, count_in(argv[7]) << 20);
    size_t rays = ogmct_data_size(&scan), voxels = ogmct_image_size(&scan);
    float *image = checked(ogmct_device_allocate(device, voxels, sizeof *image, &failure)),
          *sinograms = checked(ogmct_device_allocate(device, rays, sizeof *sinograms, &failure));
    fill_at_random(image, voxels / scan.width, scan.width, 0, 1);
    fill_at_random(sinograms, rays / scan.columns, scan.columns, 0, 2);
    ogmct_projector *projector = projector_on(device, &scan);
    results first = run_pair(projector, image, sinograms);
    size_t copied = device->queue.copied;
    results second = run_pair(projector, image, sinograms);
    printf("{\"device\": \"%s\", \"forward\": %.4g, \"back\": %.4g, \"copied\": %zu, \"repeat\": "
           "%g, \"transpose\": %.2g",
           device->name.text, second.seconds[0], second.seconds[1], device->queue.copied - copied,
           distance_between(&scan, first, second),
           fabs(ogmct_dot(rays, first.projected, sinograms) /
                    ogmct_dot(voxels, image, first.back_projected) -
                1));
    if (scan.views <= MOST_VIEWS_ON_CPU) {
        results cpu = run_pair(projector_on(NULL, &scan), image, sinograms);
        printf(", \"values\": %.2g, \"cpu\": %.4g", distance_between(&scan, first, cpu),
               cpu.seconds[0] + cpu.seconds[1]);
    }
    puts("}");
    return 0;
}
