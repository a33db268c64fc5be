/* The penalty of penalty/bank.h. The filters' slopes at each corner go into the scratch, and then
 * each voxel gathers those and its pairs. */

/* In the order of ogmct_potential_kind. */
enum { HYPERBOLA, HUBER, FAIR, QGGMRF };
enum { RIGHTWARDS, DOWNWARDS, TWIST };

/* ψ / δ² and ψ' / δ. */
typedef struct {
    float value, slope;
} point;

/* u - log(1 + u), by a series where that would lose digits. */
FUNCTION float fair_value(float u)
{
    if (u >= 1)
        return u - 0.69314718F * log2(1 + u);
    float w = u / (2 + u), series = 0;
    UNROLLED
    for (int term = 13; term >= 3; term -= 2)
        series = 2.0F / (float)term + series * w * w;
    return w * (u - w * w * series);
}

FUNCTION point potential_at(int kind, float exponent, float u)
{
    point at = {u * u / 2, u};
    if (kind == HYPERBOLA) {
        float inverse = rsqrt(1 + u * u);
        at.slope = u * inverse;
        at.value = u * at.slope * reciprocal(1 + inverse);
    } else if (kind == HUBER) {
        at.slope = within(u, -1, 1);
        at.value = at.slope * (u - at.slope / 2);
    } else if (kind == FAIR) {
        at.slope = u * reciprocal(1 + fabs(u));
        at.value = fair_value(fabs(u));
    } else if (kind == QGGMRF) {
        float power = exp2(exponent * log2(fabs(u))), damping = reciprocal(1 + power);
        at.value = u * u * damping / 2;
        at.slope = u * damping * (1 - exponent / 2 * power * damping);
    }
    return at;
}

/* Adds what two twins give to the derivatives by their halves' sums, and returns their value. */
FUNCTION float apply_twins(ogmct_device_twins twins, const float *first, const float *second,
                           float *by_first, float *by_second)
{
    float a = 0, b = 0;
    UNROLLED
    for (int i = 0; i < 3; i++) {
        a += twins.first[i] * first[i];
        b += twins.second[i] * second[i];
    }
    float inner = between(a + b, -twins.delta, twins.delta),
          twin_inner = between(a - b, -twins.delta, twins.delta);
    float slope = twins.weight * inner, twin_slope = twins.twin_weight * twin_inner;
    UNROLLED
    for (int i = 0; i < 3; i++) {
        by_first[i] += twins.first[i] * (slope + twin_slope);
        by_second[i] += twins.second[i] * (slope - twin_slope);
    }
    return slope * (a + b - inner / 2) + twin_slope * (a - b - twin_inner / 2);
}

/* A corner goes by the pixel to its upper left. Rectangle 1 is the wide one, and 2 the tall. */
FUNCTION int has_filters(int width, int height, int row, int column)
{
    return row >= 0 && column >= 0 && row + 1 < height && column + 1 < width;
}

KERNEL(find_corner_slopes, ogmct_penalty_scalars, GLOBAL const float *image, GLOBAL float *corners)
{
    double sum = 0;
    FOR_EACH (j) {
        int line = (int)j / p.width, row = line % p.height, column = (int)j - line * p.width;
        float signed_sums[3][3], slopes[3][3] = {{0}};
        if (has_filters(p.width, p.height, row, column)) {
            GLOBAL const float *pixel = image + p.first_slice * p.width * p.height + j;
            UNROLLED
            for (int i = 0; i < 3; i++) {
                int up = i == 2 && row > 0 ? -p.width : 0,
                    down = i == 2 && row + 2 < p.height ? 2 * p.width : p.width,
                    left = -(i == 1 && column > 0), right = 1 + (i == 1 && column + 2 < p.width);
                float falling = pixel[down + right] - pixel[up + left],
                      rising = pixel[up + right] - pixel[down + left];
                signed_sums[RIGHTWARDS][i] = falling + rising;
                signed_sums[DOWNWARDS][i] = falling - rising;
                signed_sums[TWIST][i] = (pixel[down + right] - pixel[up + right]) -
                                        (pixel[down + left] - pixel[up + left]);
            }
            float value = apply_twins(p.twists, signed_sums[TWIST], signed_sums[TWIST],
                                      slopes[TWIST], slopes[TWIST]);
            UNROLLED
            for (int i = 0; i < OGMCT_DEVICE_TWINS; i++)
                value += apply_twins(p.slopes[i], signed_sums[RIGHTWARDS], signed_sums[DOWNWARDS],
                                     slopes[RIGHTWARDS], slopes[DOWNWARDS]);
            sum += value;
        }
        UNROLLED
        for (uint i = 0; i < OGMCT_CORNER_SLOPES; i++)
            if (p.has_gradient)
                corners[i * count + j] = slopes[i / 3][i % 3];
    }
    sums[THREAD] += p.has_value ? sum : 0;
}

FUNCTION float slope_from(GLOBAL const float *corner, int count, int is_right, int is_lower)
{
    float rightwards = corner[3 * RIGHTWARDS * count], downwards = corner[3 * DOWNWARDS * count],
          twist = corner[3 * TWIST * count];
    return (is_right ? rightwards : -rightwards) + (is_lower ? downwards : -downwards) +
           (is_right == is_lower ? twist : -twist);
}

/* The pixel is each of the four corners of each rectangle in turn. At the slice's edge it also
 * stands for the one beyond. */
FUNCTION float gather_corners(GLOBAL const float *corners, int count, int width, int height,
                              int row, int column)
{
    float sum = 0;
    UNROLLED
    for (int i = 0; i < 12; i++) {
        int rectangle = i / 4, is_right = i % 2, is_lower = i / 2 % 2;
        int down = is_lower ? -1 - (rectangle == 2) : rectangle == 2,
            right = is_right ? -1 - (rectangle == 1) : rectangle == 1,
            is_at_edge = rectangle == 1 ? column == (is_right ? width - 1 : 0)
                                        : rectangle == 2 && row == (is_lower ? height - 1 : 0);
        GLOBAL const float *own = corners + rectangle * count;
        if (has_filters(width, height, row + down, column + right))
            sum += slope_from(own + (down * width + right), count, is_right, is_lower);
        if (is_at_edge && has_filters(width, height, row - is_lower, column - is_right))
            sum += slope_from(own - (is_lower * width + is_right), count, is_right, is_lower);
    }
    return sum;
}

FUNCTION point add_pair(point sum, ogmct_penalty_scalars p, float step, float weight, int is_first)
{
    point own = potential_at(p.potential, p.exponent, step * p.per_delta);
    sum.slope += weight * own.slope;
    sum.value += is_first ? weight * own.value : 0;
    return sum;
}

FUNCTION point add_materials(point sum, ogmct_penalty_scalars p, float x)
{
    float distance = x - p.materials[0], slope = 1;
    UNROLLED
    for (int i = 1; i < OGMCT_DEVICE_MATERIALS; i++) {
        float low = p.materials[i - 1], high = p.materials[i];
        if (i < p.material_count && x >= low) {
            float part = (x - low) * reciprocal(high - low);
            distance = x < high ? part * (high - x) : x - high;
            slope = x < high ? 1 - 2 * part : 1;
        }
    }
    point own = potential_at(HYPERBOLA, 0, distance * p.per_delta);
    sum.slope += p.material_weight * slope * own.slope;
    sum.value += p.material_weight * own.value;
    return sum;
}

KERNEL(penalize, ogmct_penalty_scalars, GLOBAL const float *image, GLOBAL const float *below,
       GLOBAL const float *above, GLOBAL float *gradient, GLOBAL const float *anchor,
       GLOBAL const float *corners)
{
    int pixels = p.width * p.height;
    double sum = 0;
    FOR_EACH (item) {
        int j = p.first_slice * pixels + (int)item, slice = j / pixels, pixel = j - slice * pixels,
            row = pixel / p.width, column = pixel - row * p.width;
        float x = image[j];
        point own = {0, 0};
        UNROLLED
        for (int i = 0; i < 9; i++) {
            int down = i / 3 - 1, right = i % 3 - 1;
            if (i != 4 && (uint)(row + down) < (uint)p.height &&
                (uint)(column + right) < (uint)p.width)
                own = add_pair(own, p, x - image[j + down * p.width + right],
                               down && right ? p.diagonal : p.straight, i > 4);
        }
        if (slice > 0 || p.below >= 0)
            own = add_pair(own, p, x - (slice > 0 ? image[j - pixels] : below[p.below + pixel]),
                           p.across, 0);
        if (slice + 1 < p.slices || p.above >= 0)
            own = add_pair(own, p,
                           x - (slice + 1 < p.slices ? image[j + pixels] : above[p.above + pixel]),
                           p.across, 1);
        if (p.material_count > 0)
            own = add_materials(own, p, x);
        sum += own.value;
        if (!p.has_gradient)
            continue;
        float filters = p.twin_count > 0 ? gather_corners(corners + item, (int)count, p.width,
                                                          p.height, row, column)
                                         : 0;
        gradient[j] = (p.has_anchor ? anchor[j] + p.scale * gradient[j] : gradient[j]) +
                      (p.delta * own.slope + filters);
    }
    sums[THREAD] += p.has_value ? sum * p.delta * p.delta : 0;
}

/* The value of the pairs between the first slice and the one below. */
KERNEL(penalize_below, ogmct_penalty_scalars, GLOBAL const float *image, GLOBAL const float *below)
{
    double sum = 0;
    FOR_EACH (j)
        sum += potential_at(p.potential, p.exponent, (image[j] - below[j]) * p.per_delta).value;
    sums[THREAD] += sum * p.across * p.delta * p.delta;
}
