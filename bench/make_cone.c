/* Writes the cone problem: a noisy scan of a rod of porous rock, longer than the detector sees.
 * The folder gets projections.raw, truth.raw and scan.ini. */
#include "base/sum.h"
#include "phantom/noise.h"
#include "support.h"

#define PHOTONS 5000
#define DENSITY_TIMES_SIZE 1.6
enum { MOST_TAPS = 128 };

typedef struct {
    size_t radius;
    float taps[MOST_TAPS];
} gaussian;

/* It keeps the variance of white noise. */
static gaussian gaussian_of(double deviation)
{
    gaussian kernel = {(size_t)(3 * deviation + 0.5)};
    for (size_t i = 0; i <= 2 * kernel.radius; i++)
        kernel.taps[i] = (float)(exp(-pow(((double)i - (double)kernel.radius) / deviation, 2) / 2) /
                                 sqrt(deviation * sqrt(OGMCT_PI)));
    return kernel;
}

OGMCT_CLONED static void add_times(size_t count, float *restrict to, float factor,
                                   const float *from)
{
    for (size_t i = 0; i < count; i++)
        to[i] += factor * from[i];
}

/* Along an axis that wraps around, on which there are `count` lines, `step` lines apart. The same
 * lines of neighbouring planes follow each other, while they are in cache. */
static void blur_across(const ogmct_geometry *fine, gaussian kernel, size_t step, size_t count,
                        const float *from, float *to)
{
    size_t size = fine->width, lines = fine->slices * size;
#pragma omp parallel for schedule(static)
    for (size_t i = 0; i < lines; i++) {
        size_t place = i % count, first = i / count * (step == 1 ? count : 1);
        float *line = memset(to + (first + place * step) * size, 0, size * sizeof *to);
        for (size_t tap = 0; tap <= 2 * kernel.radius; tap++)
            add_times(size, line, kernel.taps[tap],
                      from + (first + (place + tap) % count * step) * size);
    }
}

/* Smooth noise with a deviation of 1. */
static void draw_field(const ogmct_geometry *fine, double width, uint64_t seed, float *field,
                       float *spare)
{
    gaussian kernel = gaussian_of(width / fine->pixel);
    size_t size = fine->width, lines = fine->slices * size;
    fill_at_random(spare, lines, size, -1, seed);
#pragma omp parallel for schedule(static)
    for (size_t line = 0; line < lines; line++) {
        float *own = memset(field + line * size, 0, size * sizeof *field);
        for (size_t tap = 0; tap <= 2 * kernel.radius; tap++) {
            size_t shift = ogmct_min_size(tap, size);
            add_times(size - shift, own, sqrtf(3) * kernel.taps[tap], spare + line * size + shift);
            add_times(shift, own + size - shift, sqrtf(3) * kernel.taps[tap], spare + line * size);
        }
    }
    blur_across(fine, kernel, 1, size, field, spare);
    blur_across(fine, kernel, size, fine->slices, spare, field);
}

/* Pores at two scales, a faint texture, and dense grains. */
static float *draw_rock(const ogmct_geometry *fine)
{
    static const double widths[] = {4.5, 1.5, 1, 2.5};
    size_t size = fine->width, voxels = ogmct_image_size(fine);
    float *rock = checked(ogmct_allocate(voxels, sizeof *rock, &failure)),
          *field = checked(ogmct_allocate(voxels, 2 * sizeof *field, &failure)),
          density = (float)(DENSITY_TIMES_SIZE / ((double)size * fine->pixel)),
          middle = ((float)size - 1) / 2;
    for (size_t part = 0; part < OGMCT_COUNT(widths); part++) {
        draw_field(fine, widths[part], part + 1, part ? field : rock, field + voxels);
#pragma omp parallel for schedule(static)
        for (size_t line = 0; line < (part ? voxels / size : 0); line++)
            for (size_t i = 0, j = line * size; i < size; i++, j++) {
                float x = (float)i - middle, y = (float)(line % size) - middle;
                bool is_inside = x * x + y * y < 0.45F * 0.45F * (float)(size * size);
                rock[j] = part == 1 ? (float)(is_inside && rock[j] + field[j] / 2 > -0.6F) * density
                          : part == 2                      ? rock[j] * (1 + 0.05F * field[j])
                          : rock[j] > 0 && field[j] > 1.6F ? 1.8F * density
                                                           : rock[j];
            }
    }
    free(field);
    return rock;
}

/* Writes the means of blocks of an array, frame by frame. Its strides are in floats. */
typedef struct {
    size_t frames, rows, columns;
    size_t frame_stride, row_stride;
    size_t depth, side; /* of a block */
    bool is_noisy;
} binning;

static void write_binned(const char *folder, const char *name, const float *values, binning how)
{
    FILE *file = fopen(ogmct_phrase_of("%s/%s", folder, name).text, "wb");
    size_t pixels = how.rows * how.columns, block = how.depth * how.side * how.side;
    float *frame = checked(ogmct_allocate(pixels, sizeof *frame, &failure));
    for (size_t index = 0; file && index < how.frames; index++) {
#pragma omp parallel for schedule(static)
        for (size_t row = 0; row < how.rows; row++) {
            float *own = memset(frame + row * how.columns, 0, how.columns * sizeof *own);
            for (size_t k = 0; k < block; k++) {
                const float *line =
                    values + (index * how.depth + k / how.side / how.side) * how.frame_stride +
                    (row * how.side + k / how.side % how.side) * how.row_stride + k % how.side;
                for (size_t i = 0; i < how.columns; i++)
                    own[i] += line[i * how.side] / (float)block;
            }
        }
        if (how.is_noisy)
            ogmct_add_photon_noise(frame, pixels, PHOTONS, 1, index * pixels);
        fwrite(frame, sizeof *frame, pixels, file);
    }
    check((file && !ferror(file) && fclose(file) == 0) ||
          ogmct_fail(&failure, "cannot write %s", name));
    free(frame);
}

static void write_config(const char *folder, size_t size, const ogmct_geometry *fine)
{
    FILE *file = fopen(ogmct_phrase_of("%s/scan.ini", folder).text, "w");
    if (file)
        fprintf(file,
                "[data]\nprojections = projections.raw\ntype = float32\nshape = %zu, %zu, %zu\n"
                "kind = attenuation\nweights = transmission\n[geometry]\ntype = cone\npitch = 2\n"
                "source_origin = %.9g\nsource_detector = %.9g\n[image]\nsize = %zu\n",
                fine->views, size, size + 8, fine->source_origin, fine->source_detector, size);
    check((file && fclose(file) == 0) || ogmct_fail(&failure, "cannot write scan.ini"));
}

int main(int argc, char **argv)
{
    if (argc != 6) {
        fputs("usage: make_cone cpu|cuda|opencl SIZE FINENESS DEGREES FOLDER\n", stderr);
        return 2;
    }
    size_t size = count_in(argv[2]), fineness = count_in(argv[3]), side = size * fineness;
    double degrees = strtod(argv[4], NULL);
    size_t beyond = (size_t)ceil((double)side / 2 * tan(degrees * OGMCT_DEGREE));
    ogmct_geometry fine = laboratory_cone(side, side + 2 * beyond, side, 3 * size / 2, degrees);
    fine.columns = (size + 8) * fineness;
    fine.center = ((double)fine.columns - 1) / 2;
    fine.is_masked = true;
    double *lengths[] = {&fine.pixel, &fine.pitch, &fine.row_pitch, &fine.source_origin,
                         &fine.source_detector};
    for (size_t i = 0; i < OGMCT_COUNT(lengths); i++)
        *lengths[i] /= (double)fineness;

    float *rock = draw_rock(&fine),
          *sinograms = checked(ogmct_allocate(ogmct_data_size(&fine), sizeof(float), &failure));
    ogmct_device *device = device_named(argv[1]);
    ogmct_project(projector_on(device, &fine), rock, sinograms);
    check(ogmct_device_is_well(device, &failure));
    write_binned(argv[5], "truth.raw", rock + beyond * side * side,
                 (binning){size, size, size, side * side, side, fineness, fineness});
    write_binned(argv[5], "projections.raw", sinograms,
                 (binning){fine.views, size, size + 8, fine.columns, ogmct_ray_count(&fine), 1,
                           fineness, true});
    write_config(argv[5], size, &fine);
    return 0;
}
