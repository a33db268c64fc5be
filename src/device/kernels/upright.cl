/* A and Aᵀ of operators/upright/bundle.h.
 *
 * An item is a bin or a pixel, and 16 planes of it along z, which share the work within the slice.
 * Along z, a sum of overlaps is a difference of running integrals, so the input is first integrated
 * into the scratch. Both directions find an edge's position by the same operations, and so have the
 * same overlaps within the slice to the last bit. */

enum { DEPTH = OGMCT_DEVICE_DEPTH };
/* Adding this rounds to a whole number, which is then in the lowest bits. */
#define ROUNDER 12582912.0F

/* From the middle plane outwards, so that the integrals stay small. A plane of zeros is added at
 * each end. Plane i is weighted by gain × √(1 + climb × (height + i)²). */
FUNCTION void integrate(GLOBAL const float *from, int from_stride, int planes, float gain,
                        float climb, float height, GLOBAL ogmct_integral *to, int to_stride)
{
    for (int step = -1; step <= 1; step += 2) {
        float sum = 0;
        int i = planes / 2 + least(step, 0);
        for (; i >= 0 && i < planes; i += step) {
            float up = height + (float)i, value = gain * from[i * from_stride];
            value *= climb > 0 ? sqrt(1 + climb * up * up) : 1;
            ogmct_integral own = {sum + (float)step * value / 2, value};
            to[(i + 1) * to_stride] = own;
            sum += (float)step * value;
        }
        ogmct_integral end = {sum, 0};
        to[(i + 1) * to_stride] = end;
    }
}

/* A group's pixels are a rectangle, and so are those of each 32 threads. */
typedef struct {
    int row, column, layer;
} site;

FUNCTION site site_of(uint item, int width, int height)
{
    int across = (width + OGMCT_GROUP_COLUMNS - 1) / OGMCT_GROUP_COLUMNS,
        down = (height + OGMCT_GROUP_ROWS - 1) / OGMCT_GROUP_ROWS, own = (int)item % 128,
        group = (int)item / 128;
    site at = {group / across % down * OGMCT_GROUP_ROWS + own / 64 * 4 + own / 8 % 4,
               group % across * OGMCT_GROUP_COLUMNS + own / 32 % 2 * 8 + own % 8,
               group / across / down};
    return at;
}

/* Into [line][plane][position]. */
KERNEL(integrate_image, ogmct_upright_scalars, GLOBAL const float *image,
       GLOBAL ogmct_integral *integrals)
{
    FOR_EACH (item) {
        site at = site_of(item, p.width, p.height);
        int line = p.crosses_columns ? at.column : at.row,
            position = p.crosses_columns ? at.row : at.column;
        if (at.row < p.height && at.column < p.width)
            integrate(image + at.row * p.width + at.column, p.width * p.height, p.slices, 1, 0, 0,
                      integrals + line * (p.slices + 2) * p.stride + position, p.stride);
    }
}

/* Into [plane][edge], with the gains. */
KERNEL(integrate_rows, ogmct_upright_scalars, GLOBAL const float *sinograms,
       GLOBAL const ogmct_device_bundle *bundles, GLOBAL const ogmct_device_edge *edges,
       GLOBAL ogmct_integral *integrals)
{
    FOR_EACH (item) {
        GLOBAL const ogmct_device_bundle *bundle = bundles + p.first_bundle + (int)item / p.lanes;
        int bin = (int)item % p.lanes, own = bundle->first_edge + bin;
        if (bin > bundle->bins)
            continue;
        float lean = p.is_fan ? (edges[own].lean + edges[own + 1].lean) / 2 : 0,
              gain = p.for_fbp ? bundle->fbp_gain / (1 + lean * lean) : edges[own].gain;
        int column = bundle->first_column + bundle->column_step * least(bin, bundle->bins - 1);
        integrate(sinograms + (p.first_row * p.views + bundle->view) * p.columns + column,
                  p.views * p.columns, p.rows, gain, p.for_fbp ? 0 : edges[own].climb,
                  (float)p.first_row - bundle->center_row, integrals + own - p.first_edge,
                  p.stride);
    }
}

FUNCTION float edge_on(ogmct_device_edge edge, float line)
{
    return fma(edge.lean, line, edge.position);
}

/* The outputs' edges lie at start + k × step, where the input's planes have their middles at 0 to
 * `last`. */
typedef struct {
    float start, step, last;
} axial_map;

/* A column of integrals or, in a pair, it and the next, each with a weight. */
typedef struct {
    GLOBAL const ogmct_integral *integrals;
    int first, stride, is_pair;
    float weights[2];
} columns;

/* `part` is of the way to the last plane: in that form, keeping it within them costs nothing. */
FUNCTION float integral_at(columns in, float part, float last)
{
    float rounded = fma(saturate(part), last, ROUNDER),
          rest = fma(saturate(part), last, ROUNDER - rounded);
    GLOBAL const ogmct_integral *own =
        in.integrals + (in.first + (as_int(rounded) - as_int(ROUNDER)) * in.stride);
    ogmct_integral a = own[0];
    if (!in.is_pair)
        return fma(rest, a.value, a.integral);
    ogmct_integral b = own[1];
    return fma(in.weights[0], fma(rest, a.value, a.integral),
               in.weights[1] * fma(rest, b.value, b.integral));
}

FUNCTION void add_resampled(float *outputs, columns in, axial_map map)
{
    float start = map.start * (1 / map.last), step = map.step * (1 / map.last);
    if (start >= 1 || fma((float)DEPTH, step, start) <= 0)
        return;
    float before = integral_at(in, start, map.last);
    UNROLLED
    for (int k = 0; k < DEPTH; k++) {
        float after = integral_at(in, fma((float)(k + 1), step, start), map.last);
        outputs[k] = in.is_pair ? outputs[k] + (after - before)
                                : fma(in.weights[0], after - before, outputs[k]);
        before = after;
    }
}

/* Where each row sees one slice. */
FUNCTION void add_stacked(float *outputs, GLOBAL const ogmct_integral *column, int stride,
                          int planes, float weight)
{
    outputs[0] = fma(weight, column->value, outputs[0]);
    if (planes == 1)
        return;
    UNROLLED
    for (int k = 1; k < DEPTH; k++)
        if (k < planes)
            outputs[k] = fma(weight, column[k * stride].value, outputs[k]);
}

FUNCTION float form_at(const float *form, float position, float line)
{
    return fma(form[1], position, fma(form[2], line, form[0]));
}

/* What a voxel's height is divided by on its way to the detector. */
FUNCTION float distance_of(int is_curved, float ahead, float aside)
{
    return fmax(is_curved ? sqrt(ahead * ahead + aside * aside) : ahead, 1e-6F);
}

FUNCTION void project_bin(ogmct_upright_scalars p, uint item, int crosses_slices,
                          GLOBAL const ogmct_integral *integrals,
                          GLOBAL const ogmct_device_bundle *bundles,
                          GLOBAL const ogmct_device_edge *edges,
                          GLOBAL const ogmct_device_support *supports, GLOBAL float *sinograms)
{
    int bin = (int)item % p.lanes, member = (int)item / p.lanes, row = member / p.bundles * DEPTH,
        middle = (p.crosses_columns ? p.height : p.width) / 2,
        middle_line = (p.crosses_columns ? p.width : p.height) / 2;
    ogmct_device_bundle bundle = bundles[p.first_bundle + member % p.bundles];
    if (bin >= bundle.bins)
        return;
    ogmct_device_edge edge = edges[bundle.first_edge + bin],
                      next = edges[bundle.first_edge + bin + 1];
    float outputs[DEPTH] = {0}, height = (float)(p.first_row + row) - bundle.center_row,
          level = (float)(bundle.whole_slice - p.first_slice + 1) + bundle.slice_fraction,
          slices_per_row = 1 / bundle.rows_per_slice;
    for (int index = bundle.first_line; index < bundle.end_line; index++) {
        float line = (float)(index - middle_line);
        ogmct_device_support used = supports[index];
        float left = fmax(edge_on(edge, line), used.begin),
              right = fmin(edge_on(next, line), used.end),
              per_depth = reciprocal(fma(bundle.depth_step, line, bundle.depth));
        int first = index * (p.slices + 2) * p.stride + middle;
        for (float position = floor(left); left < right; position++, left = position) {
            float weight = (fmin(right, position + 1) - left) * per_depth;
            if (!crosses_slices) {
                add_stacked(outputs, integrals + first + (row + 1) * p.stride + (int)position,
                            p.stride, p.rows - row, weight);
                continue;
            }
            float step =
                slices_per_row * distance_of(p.is_curved, form_at(bundle.ahead, position, line),
                                             form_at(bundle.aside, position, line));
            axial_map map = {fma(step, height - 0.5F, level), step, (float)(p.slices + 1)};
            columns in = {
                integrals, first + (int)position, p.stride, 0, {weight * reciprocal(step), 0}};
            add_resampled(outputs, in, map);
        }
    }
    GLOBAL float *ray = sinograms + ((p.first_row + row) * p.views + bundle.view) * p.columns +
                        bundle.first_column + bundle.column_step * bin;
    UNROLLED
    for (int k = 0; k < DEPTH; k++) {
        float up = height + (float)k;
        if (row + k < p.rows)
            ray[k * p.views * p.columns] += outputs[k] * edge.gain * sqrt(1 + edge.climb * up * up);
    }
}

KERNEL(project_cone, ogmct_upright_scalars, GLOBAL const ogmct_integral *integrals,
       GLOBAL const ogmct_device_bundle *bundles, GLOBAL const ogmct_device_edge *edges,
       GLOBAL const ogmct_device_support *supports, GLOBAL float *sinograms)
{
    if (THREAD < count)
        project_bin(p, THREAD, 1, integrals, bundles, edges, supports, sinograms);
}

KERNEL(project_stack, ogmct_upright_scalars, GLOBAL const ogmct_integral *integrals,
       GLOBAL const ogmct_device_bundle *bundles, GLOBAL const ogmct_device_edge *edges,
       GLOBAL const ogmct_device_support *supports, GLOBAL float *sinograms)
{
    if (THREAD < count)
        project_bin(p, THREAD, 0, integrals, bundles, edges, supports, sinograms);
}

/* The angle of (x, y) from the x axis, to about 1e-3 where x is not negative. */
FUNCTION float angle_to(float x, float y)
{
    x += sqrt(x * x + y * y);
    float tangent = y * reciprocal(x + sqrt(x * x + y * y)), square = tangent * tangent;
    return tangent * (4 - square * (4.0F / 3 - square * 0.8F));
}

/* About where a pixel's first edge lands. */
FUNCTION int guess_bin(ogmct_device_bundle bundle, int is_curved, float ahead, float aside)
{
    ahead -= bundle.ahead[1] / 2;
    aside -= bundle.aside[1] / 2;
    float turn = is_curved ? angle_to(ahead, aside) : aside * reciprocal(fmax(ahead, 1e-6F));
    return (int)between(fma(bundle.focal_length, turn, bundle.center), 0, (float)(bundle.bins - 1));
}

FUNCTION void back_project_pixel(ogmct_upright_scalars p, uint item, int crosses_slices,
                                 GLOBAL const ogmct_integral *integrals,
                                 GLOBAL const ogmct_device_bundle *bundles,
                                 GLOBAL const ogmct_device_edge *all_edges,
                                 GLOBAL const ogmct_device_support *supports, GLOBAL float *image)
{
    site at = site_of(item, p.width, p.height);
    int slice = at.layer * DEPTH, index = p.crosses_columns ? at.column : at.row;
    float x = (float)(at.column - p.width / 2), down = (float)(at.row - p.height / 2),
          line = p.crosses_columns ? x : down, position = p.crosses_columns ? down : x,
          outputs[DEPTH] = {0};
    if (at.row >= p.height || at.column >= p.width || position < supports[index].begin ||
        position >= supports[index].end)
        return;
    for (int member = 0; member < p.bundles; member++) {
        ogmct_device_bundle bundle = bundles[p.first_bundle + member];
        if (index < bundle.first_line || index >= bundle.end_line)
            continue;
        GLOBAL const ogmct_device_edge *edges = all_edges + bundle.first_edge;
        float ahead = form_at(bundle.ahead, position, line),
              aside = form_at(bundle.aside, position, line);
        int bin = guess_bin(bundle, p.is_curved, ahead, aside);
        float left = edge_on(edges[bin], line), right = position + 1;
        while (left > position && bin > 0)
            left = edge_on(edges[--bin], line);
        float per_depth = reciprocal(fma(bundle.depth_step, line, bundle.depth)),
              step = bundle.rows_per_slice * reciprocal(distance_of(p.is_curved, ahead, aside)),
              height = (float)(p.first_slice + slice - bundle.whole_slice) - bundle.slice_fraction;
        float weight =
            p.for_fbp ? per_depth * per_depth * (crosses_slices ? reciprocal(step) : 1) : per_depth;
        axial_map map = {fma(step, height - 0.5F, bundle.center_row - (float)(p.first_row - 1)),
                         step, (float)(p.rows + 1)};
        for (left = fmax(left, position); left < right && bin < bundle.bins; bin += 2) {
            float inner = between(edge_on(edges[bin + 1], line), left, right),
                  end = between(edge_on(edges[bin + 2], line), inner, right);
            columns in = {integrals,
                          bundle.first_edge - p.first_edge + bin,
                          p.stride,
                          1,
                          {weight * (inner - left), weight * (end - inner)}};
            if (end > left && crosses_slices)
                add_resampled(outputs, in, map);
            for (int i = 0; i < 2 && !crosses_slices; i++)
                add_stacked(outputs, integrals + in.first + (slice + 1) * p.stride + i, p.stride,
                            p.slices - slice, in.weights[i]);
            left = end;
        }
    }
    UNROLLED
    for (int k = 0; k < DEPTH; k++)
        if (slice + k < p.slices)
            image[((slice + k) * p.height + at.row) * p.width + at.column] += outputs[k];
}

KERNEL(back_project_cone, ogmct_upright_scalars, GLOBAL const ogmct_integral *integrals,
       GLOBAL const ogmct_device_bundle *bundles, GLOBAL const ogmct_device_edge *edges,
       GLOBAL const ogmct_device_support *supports, GLOBAL float *image)
{
    if (THREAD < count)
        back_project_pixel(p, THREAD, 1, integrals, bundles, edges, supports, image);
}

KERNEL(back_project_stack, ogmct_upright_scalars, GLOBAL const ogmct_integral *integrals,
       GLOBAL const ogmct_device_bundle *bundles, GLOBAL const ogmct_device_edge *edges,
       GLOBAL const ogmct_device_support *supports, GLOBAL float *image)
{
    if (THREAD < count)
        back_project_pixel(p, THREAD, 0, integrals, bundles, edges, supports, image);
}
