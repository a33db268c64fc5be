/* As operators/fbp/device_filter.h. */

KERNEL(filter_views, ogmct_filter_scalars, GLOBAL const float *views, GLOBAL const float *taps,
       GLOBAL const float *factors, GLOBAL const float *climbs, GLOBAL const float *heights,
       GLOBAL float *filtered)
{
    FOR_EACH (item) {
        int ray = p.first_ray + (int)item, line = ray / p.columns, column = ray - line * p.columns;
        float sum = 0, height = heights[line / p.views];
        for (int j = 0; j < p.columns; j++)
            sum = fma(taps[most(column - j, j - column)], views[line * p.columns + j], sum);
        filtered[ray] = sum * factors[column] * rsqrt(1 + climbs[column] * height * height);
    }
}
