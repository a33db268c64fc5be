#include "estimate/joins.h"

#include "base/least_squares.h"
#include "base/memory.h"
#include "base/numeric.h"
#include "estimate/geometry/segment.h"
#include "geometry/visibility.h"
#include "operators/fbp/fbp.h"
#include "operators/kernel_choice.h"

#include <stdlib.h>

/* Of the coarse copies, and of their images. */
enum { MOST_COLUMNS = 128, MOST_VIEWS = 192, MOST_ROWS = 1024, MOST_SLICES = 64 };
enum { FEWEST_SLICES = 5, SMOOTHINGS = 2, STEPS = 8 };

/* The misfit must be so many times as large without a move, or with the recorded sign. */
#define CLEAR_GAIN 1.2
/* In full-size voxels. */
#define LEAST_MOVE 0.2

/* A move in coarse voxels: along the image's columns, rows and slices, and a turn at its rim. */
enum { ACROSS, DOWN, UP, TURN, FREEDOMS };

/* The slices at one end of a part. Its voxels are as high as a row, and may be far wider. */
typedef struct {
    ogmct_geometry geometry; /* stretched along z, so that they are cubes */
    double spacing;          /* their true height */
    float *image;            /* NaN where some view misses it; NULL if there are too few slices */
} end;

/* What two neighbours see of each other, for one sign of their step. */
typedef struct {
    end earlier, later;
    double move[FREEDOMS], misfit;
} overlap;

static ogmct_coarse_scan plan_copy(const ogmct_geometry *detector)
{
    return ogmct_plan_coarse_scan(detector,
                                  (ogmct_binning){ogmct_pieces(detector->columns, MOST_COLUMNS),
                                                  ogmct_pieces(detector->rows, MOST_ROWS),
                                                  ogmct_pieces(detector->views, MOST_VIEWS)});
}

/* A cone is the same under a stretch along z, but for the lengths of its rays. */
static void stretch(ogmct_reprojection *copy)
{
    ogmct_geometry *geometry = &copy->geometry, plain = *geometry;
    geometry->row_pitch = geometry->pitch;
    geometry->pixel = geometry->pitch / ogmct_magnification(geometry);
    ogmct_set_square(
        geometry,
        (size_t)(2 * ogmct_min(ogmct_field_radius(geometry), ogmct_widest_half_side(geometry)) /
                 geometry->pixel));
    geometry->is_masked = true;
    for (size_t i = 0; i < copy->size; i++) {
        size_t row = i / ogmct_ray_count(geometry);
        double column = (double)(i % geometry->columns),
               square = pow((double)row - geometry->center_row, 2);
        copy->data[i] *= (float)sqrt((1 + ogmct_squared_climb(geometry, column) * square) /
                                     (1 + ogmct_squared_climb(&plain, column) * square));
    }
}

/* From the axis, in voxels. */
static double radius_of(const ogmct_geometry *geometry, size_t pixel)
{
    double middle = ((double)geometry->width - 1) / 2;
    size_t row = pixel / geometry->width;
    return hypot((double)(pixel % geometry->width) - middle, (double)row - middle);
}

static void mark_unseen(const ogmct_geometry *geometry, float *image)
{
    size_t pixels = ogmct_pixel_count(geometry);
    for (size_t i = 0; i < ogmct_image_size(geometry); i++) {
        size_t slice = i / pixels;
        double radius = radius_of(geometry, i % pixels),
               row = geometry->center_row +
                     ((double)slice - geometry->center_slice) /
                         (1 - radius * geometry->pixel / geometry->source_origin);
        if (row < 0 || row > (double)geometry->rows - 1 || 2 * radius > (double)geometry->width - 2)
            image[i] = NAN;
    }
}

/* Interpolation averages noise, and so would favour moves by half a voxel. */
static void smooth(const ogmct_geometry *geometry, float *image, size_t stride, size_t length)
{
    for (size_t i = 0; i < ogmct_image_size(geometry); i++) {
        if (i / stride % length != 0)
            continue;
        float before = image[i], *value = image + i;
        for (size_t k = 0; k < length; k++, value += stride) {
            float own = *value, after = k + 1 < length ? value[stride] : own;
            *value = (2 * own + (isnan(before) ? own : before) + (isnan(after) ? own : after)) / 4;
            before = own;
        }
    }
}

/* The slices in the middle of what this part shares with one that lies `step` further along z. */
static bool reconstruct_end(const ogmct_reprojection *copy, double spacing, double step, end *made,
                            ogmct_error *error)
{
    ogmct_geometry *geometry = &made->geometry;
    *made = (end){copy->geometry, spacing};
    geometry->slices =
        (size_t)ogmct_clamp((double)geometry->rows - fabs(step) / spacing, 0, MOST_SLICES);
    geometry->center_slice = geometry->center_row - step / spacing / 2 +
                             ((double)geometry->slices - (double)geometry->rows) / 2;
    if (geometry->slices < FEWEST_SLICES || geometry->width < OGMCT_FEWEST_COLUMNS)
        return true;
    const ogmct_kernel *kernel = ogmct_choose_kernel(error);
    ogmct_projector *projector = kernel ? ogmct_projector_create(geometry, kernel, error) : NULL;
    made->image = ogmct_allocate(ogmct_image_size(geometry), sizeof(float), error);
    bool is_made =
        projector && made->image &&
        ogmct_fbp(projector, (ogmct_fbp_options){OGMCT_HANN}, copy->data, made->image, error);
    ogmct_projector_destroy(projector);
    if (is_made)
        mark_unseen(geometry, made->image);
    for (int round = 0; is_made && round < SMOOTHINGS; round++) {
        smooth(geometry, made->image, 1, geometry->width);
        smooth(geometry, made->image, geometry->width, geometry->width);
        smooth(geometry, made->image, ogmct_pixel_count(geometry), geometry->slices);
    }
    return is_made;
}

/* `overlaps` has two for each join: with its step, and with the opposite one. */
static bool reconstruct_ends(ogmct_context *context, const ogmct_loader *part, size_t index,
                             size_t count, const ogmct_join_fit *joins, overlap *overlaps)
{
    ogmct_segment segment = {context, *part};
    ogmct_instrument instrument = ogmct_stated_instrument(&segment);
    ogmct_coarse_scan coarse = plan_copy(&part->layout.detector);
    ogmct_reprojection copy = {0};
    bool is_made =
        ogmct_load_coarse_scans(context, part, &coarse, 1) &&
        ogmct_straighten(&copy, (ogmct_resolution){&coarse, 1, 1}, &instrument, context->error);
    double spacing = copy.geometry.row_pitch / ogmct_magnification(&copy.geometry);
    if (is_made)
        stretch(&copy);
    for (size_t side = 0; is_made && side < 2; side++) {
        double sign = side ? -1 : 1;
        is_made = (index == 0 ||
                   reconstruct_end(&copy, spacing, -sign * joins[index - 1].step,
                                   &overlaps[2 * (index - 1) + side].later, context->error)) &&
                  (index + 1 == count ||
                   reconstruct_end(&copy, spacing, sign * joins[index].step,
                                   &overlaps[2 * index + side].earlier, context->error));
    }
    ogmct_reprojection_release(&copy);
    ogmct_coarse_scan_release(&coarse);
    return is_made;
}

/* Trilinear; adds the gradient to `slopes`. NaN outside the image. */
static double value_at(const end *own, const double place[3], double slopes[3])
{
    const size_t sizes[] = {own->geometry.width, own->geometry.width, own->geometry.slices},
                 strides[] = {1, sizes[0], sizes[0] * sizes[1]};
    size_t first = 0;
    double parts[3], value = 0;
    for (int axis = 0; axis < 3; axis++) {
        if (!(place[axis] >= 0 && place[axis] < (double)sizes[axis] - 1))
            return NAN;
        first += (size_t)place[axis] * strides[axis];
        parts[axis] = place[axis] - floor(place[axis]);
    }
    for (size_t corner = 0; corner < 8; corner++) {
        size_t index = first;
        double weights[3];
        for (size_t axis = 0; axis < 3; axis++) {
            index += corner >> axis & 1 ? strides[axis] : 0;
            weights[axis] = corner >> axis & 1 ? parts[axis] : 1 - parts[axis];
        }
        value += weights[0] * weights[1] * weights[2] * own->image[index];
        for (size_t axis = 0; axis < 3; axis++)
            slopes[axis] += (corner >> axis & 1 ? 1 : -1) * weights[(axis + 1) % 3] *
                            weights[(axis + 2) % 3] * own->image[index];
    }
    return value;
}

/* Asks that the later part show at a voxel, moved by half, what the earlier one does before it. */
static void compare_voxel(const overlap *both, const double *move, size_t voxel,
                          ogmct_small_system *system)
{
    size_t size = ogmct_min_size(both->earlier.geometry.width, both->later.geometry.width),
           line = voxel / size, slice = line / size;
    double rim = (double)size / 2, x = (double)(voxel % size) + 0.5 - rim,
           y = (double)(line % size) + 0.5 - rim, difference = 0, slopes[FREEDOMS] = {0};
    for (int sign = -1; sign <= 1; sign += 2) {
        const end *own = sign < 0 ? &both->earlier : &both->later;
        double middle = ((double)own->geometry.width - 1) / 2, own_slopes[3] = {0};
        const double place[] = {middle + x + sign * (move[ACROSS] + move[TURN] * y / rim) / 2,
                                middle + y + sign * (move[DOWN] - move[TURN] * x / rim) / 2,
                                (double)slice + sign * move[UP] / 2};
        difference -= sign * value_at(own, place, own_slopes);
        if (isnan(difference))
            return;
        for (int axis = 0; axis < 3; axis++)
            slopes[axis] += own_slopes[axis] / 2;
    }
    slopes[TURN] = (slopes[ACROSS] * y - slopes[DOWN] * x) / rim;
    ogmct_add_equation(system, slopes, difference);
}

static ogmct_small_system compare(const overlap *both, const double *move)
{
    size_t size = ogmct_min_size(both->earlier.geometry.width, both->later.geometry.width);
    ogmct_small_system system = {FREEDOMS};
    for (size_t voxel = 0; voxel < size * size * both->earlier.geometry.slices; voxel++)
        compare_voxel(both, move, voxel, &system);
    return system;
}

static double misfit_at(const overlap *both, const double *move)
{
    ogmct_small_system system = compare(both, move);
    return system.squares / system.equations;
}

/* Gauss-Newton steps, of a voxel at most, from the recorded step. */
static void register_ends(overlap *both)
{
    for (int step = 0; step < STEPS; step++) {
        ogmct_small_system system = compare(both, both->move);
        ogmct_small_solution change = ogmct_solve_small(&system);
        for (int i = 0; i < FREEDOMS; i++)
            both->move[i] += ogmct_clamp(change.values[i], -1, 1);
    }
    both->misfit = misfit_at(both, both->move);
}

/* `voxel` is a full-size one's side. */
static void drop_unclear_moves(overlap *both, double voxel)
{
    for (int i = 0; i < FREEDOMS; i++) {
        double found = both->move[i],
               length = fabs(found) * (i == UP ? both->later.spacing : both->later.geometry.pixel);
        both->move[i] = 0;
        double without = misfit_at(both, both->move);
        if (length > LEAST_MOVE * voxel && without > CLEAR_GAIN * both->misfit)
            both->move[i] = found;
        else
            both->misfit = without;
    }
}

/* Ends that show only air fit under any sign, so each misfit is set against the rest's. */
static bool has_other_sign(const overlap *overlaps, size_t joins)
{
    double gain = 0;
    for (const overlap *pair = overlaps; pair < overlaps + 2 * joins; pair += 2)
        gain += pair[0].misfit > 0 && pair[1].misfit > 0 ? log(pair[0].misfit / pair[1].misfit) : 0;
    return gain > log(CLEAR_GAIN);
}

static ogmct_join_fit fit_of(const overlap *both, double step)
{
    const end *own = &both->later;
    const double *move = both->move, pixel = own->geometry.pixel;
    return (ogmct_join_fit){step - move[UP] * own->spacing, move[ACROSS] * pixel,
                            -move[DOWN] * pixel, 2 * move[TURN] / (double)own->geometry.width};
}

static void register_all(overlap *overlaps, size_t count, double voxel, ogmct_join_fit *joins)
{
#pragma omp parallel for schedule(dynamic)
    for (size_t i = 0; i < 2 * count; i++)
        if (overlaps[i].earlier.image && overlaps[i].later.image) {
            register_ends(&overlaps[i]);
            drop_unclear_moves(&overlaps[i], voxel);
        }
    bool is_other = has_other_sign(overlaps, count);
    for (size_t i = 0; i < count; i++)
        joins[i] = fit_of(&overlaps[2 * i + is_other], is_other ? -joins[i].step : joins[i].step);
}

bool ogmct_fit_joins(ogmct_context *context, const ogmct_loader *parts, size_t count,
                     ogmct_join_fit *joins)
{
    const ogmct_geometry *detector = &parts->layout.detector;
    overlap *overlaps = ogmct_allocate(2 * (count - 1), sizeof *overlaps, context->error);
    bool is_going = overlaps != NULL;
    for (size_t i = 0; is_going && i < count; i++)
        is_going =
            ogmct_tell(context, OGMCT_EVENT_PROGRESS, "joining part %zu of %zu", i + 1, count) &&
            reconstruct_ends(context, &parts[i], i, count, joins, overlaps);
    if (is_going)
        register_all(overlaps, count - 1, detector->pitch / ogmct_magnification(detector), joins);
    for (size_t i = 0; overlaps && i < 2 * (count - 1); i++) {
        free(overlaps[i].earlier.image);
        free(overlaps[i].later.image);
    }
    free(overlaps);
    return is_going;
}

/* The copy is held as it was read, upright, and filtered on a wider detector. */
double ogmct_joins_bytes(const ogmct_loader *part, size_t count)
{
    ogmct_coarse_scan coarse = plan_copy(&part->layout.detector);
    double side = 2 * (double)coarse.columns,
           image = sizeof(float) * side * side * (double)ogmct_min_size(coarse.rows, MOST_SLICES);
    return 3.5 * ogmct_coarse_bytes(&coarse) + ogmct_coarse_reading_bytes(part) +
           4 * (double)count * image;
}
