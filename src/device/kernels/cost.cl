/* The steps of model/cost_steps.h, but for the penalty. */

FUNCTION int is_counted(ogmct_ray_scalars p, GLOBAL const unsigned char *is_own, uint ray)
{
    int line = (int)ray / p.columns, row = line / p.views;
    return (p.has_flags ? is_own[line] != 0 : row >= p.first_row && row < p.end_row) == p.is_own;
}

KERNEL(weigh_residual, ogmct_ray_scalars, GLOBAL float *at_x, GLOBAL const float *weights,
       GLOBAL const unsigned char *is_own, GLOBAL const float *data)
{
    double sum = 0;
    FOR_EACH (i)
        if (is_counted(p, is_own, i)) {
            float difference = at_x[i] - data[i], product = weights[i] * difference;
            at_x[i] = product;
            sum += (double)product * difference;
        }
    sums[THREAD] += sum / 2;
}

KERNEL(begin_mix, ogmct_ray_scalars, GLOBAL float *at_y, GLOBAL const float *at_x)
{
    FOR_EACH (i)
        at_y[i] = p.old_x * at_x[i] + p.old_y * at_y[i];
}

KERNEL(finish_mix, ogmct_ray_scalars, GLOBAL float *at_y, GLOBAL const float *weights,
       GLOBAL const unsigned char *is_own, GLOBAL const float *at_x)
{
    double sum = 0;
    FOR_EACH (i)
        if (is_counted(p, is_own, i)) {
            float mixed = at_x[i] + (at_y[i] - (p.old_x * at_x[i] + p.old_y * at_x[i]));
            at_y[i] = mixed;
            sum += (double)mixed * (mixed / (weights[i] > 0 ? weights[i] : 1));
        }
    sums[THREAD] += sum / 2;
}

KERNEL(weigh_views, ogmct_weighing_scalars, GLOBAL float *values, GLOBAL const ulong *views,
       GLOBAL const float *weights, GLOBAL const float *data, GLOBAL const float *anchor)
{
    FOR_EACH (i) {
        int line = (int)i / p.columns, column = (int)i - line * p.columns, row = line / p.views,
            index = line - row * p.views;
        int own = (row * p.places + p.first_place + index) * p.columns + column,
            ray = (row * p.whole_views + (int)views[index] - p.first_view) * p.columns + column;
        values[own] = p.scale * weights[ray] * (values[own] - (p.has_data ? data[ray] : 0)) -
                      (p.has_anchor ? anchor[ray] : 0);
    }
}

KERNEL(keep_largest, int, GLOBAL float *largest, GLOBAL const float *values)
{
    FOR_EACH (j)
        largest[j] = values[j] > largest[j] ? values[j] : largest[j];
}

KERNEL(multiply, int, GLOBAL const float *a, GLOBAL const float *b, GLOBAL float *product)
{
    FOR_EACH (j)
        product[j] = a[j] * b[j];
}
