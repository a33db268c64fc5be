/* The steps of optim/steps.h. */

KERNEL(copy_floats, int, GLOBAL float *to, GLOBAL const float *from)
{
    FOR_EACH (j)
        to[j] = from[j];
}

KERNEL(confine, ogmct_step_scalars, GLOBAL float *x, GLOBAL const unsigned char *is_free)
{
    FOR_EACH (j)
        x[j] = is_free[j] ? within(x[j], p.low, p.high) : 0;
}

KERNEL(combine, ogmct_term_scalars, GLOBAL const float *term, GLOBAL const float *from,
       GLOBAL float *out, GLOBAL double *so_far)
{
    FOR_EACH (j) {
        double sum = (p.is_first ? 0 : so_far[j]) + p.weight * term[j];
        if (p.is_last)
            out[j] = (float)(p.keep * from[j] + p.scale * sum);
        else
            so_far[j] = sum;
    }
}

/* From 0, unless p is set. */
KERNEL(squared_distance, int, GLOBAL const float *a, GLOBAL const float *b)
{
    double sum = 0;
    FOR_EACH (j) {
        double difference = (double)a[j] - (p ? b[j] : 0);
        sum += difference * difference;
    }
    sums[THREAD] += sum;
}

KERNEL(slope, ogmct_item_range, GLOBAL const float *gradient, GLOBAL const float *from,
       GLOBAL const float *to)
{
    double sum = 0;
    FOR_EACH (j)
        sum += (int)j >= p.begin && (int)j < p.end ? (double)gradient[j] * (to[j] - from[j]) : 0;
    sums[THREAD] += sum;
}

KERNEL(accelerate, ogmct_step_scalars, GLOBAL float *x, GLOBAL const float *gradient,
       GLOBAL float *y, GLOBAL const unsigned char *is_free)
{
    FOR_EACH (j) {
        float descent = -p.step * gradient[j], u = x[j] + descent;
        if (p.has_box)
            u = is_free[j] ? within(u, p.low, p.high) : 0;
        x[j] = u + (p.momentum * (u - y[j]) + (p.has_box ? 0 : p.overshoot * descent));
        y[j] = u;
    }
}

KERNEL(accelerate_in_box, ogmct_step_scalars, GLOBAL float *x, GLOBAL const float *gradient,
       GLOBAL float *pasts, GLOBAL const unsigned char *is_free, GLOBAL const float *lengths)
{
    float per_zeta = 1 / (1 + p.momentum + p.overshoot);
    double uphill = 0;
    FOR_EACH (j) {
        float length = p.has_lengths ? lengths[j] : is_free[j] ? 1.0F : 0, past = pasts[j];
        float descent = -p.step * length * gradient[j], u = x[j] + descent;
        float z = u + (p.momentum * (u - past) + p.overshoot * descent),
              confined = length > 0 ? within(z, p.low, p.high) : 0;
        uphill += gradient[j] * (within(u, p.low, p.high) - within(past, p.low, p.high));
        pasts[j] = u - (z - confined) * per_zeta;
        x[j] = confined;
    }
    sums[THREAD] += p.has_lengths ? uphill : 0;
}

KERNEL(climb, ogmct_step_scalars, GLOBAL const float *x, GLOBAL const float *gradient,
       GLOBAL const float *plain_gradient, GLOBAL float *last, GLOBAL const unsigned char *is_free)
{
    double sum = 0;
    FOR_EACH (j) {
        float u = x[j] - p.step * gradient[j];
        if (p.has_box)
            u = is_free[j] ? within(u, p.low, p.high) : 0;
        sum += (double)plain_gradient[j] * (u - last[j]);
        last[j] = u;
    }
    sums[THREAD] += sum;
}

/* As ogmct_history. */
typedef struct {
    unsigned short move, gradient;
} history;

FUNCTION unsigned short shortened(float value)
{
    return (unsigned short)(((uint)as_int(value) + 0x8000) >> 16);
}

FUNCTION float restored(unsigned short upper)
{
    return as_float((int)((uint)upper << 16));
}

KERNEL(overlap, int, GLOBAL const float *x, GLOBAL const float *proposed,
       GLOBAL const float *gradient, GLOBAL const history *past)
{
    double sum = 0;
    FOR_EACH (j)
        sum += (double)(proposed[j] - x[j]) * (gradient[j] - restored(past[j].gradient));
    sums[THREAD] += sum;
}

KERNEL(aim, ogmct_step_scalars, GLOBAL const float *x, GLOBAL const float *proposed,
       GLOBAL const float *gradient, GLOBAL history *past, GLOBAL float *trial,
       GLOBAL const unsigned char *is_free)
{
    double sum = 0;
    FOR_EACH (j) {
        float start = x[j], move = proposed[j] - start + p.conjugacy * restored(past[j].move),
              aimed = is_free[j] ? within(start + p.factor * move, p.low, p.high) : 0;
        trial[j] = aimed;
        past[j].gradient = shortened(gradient[j]);
        sum += (double)gradient[j] * (aimed - start);
    }
    sums[THREAD] += sum;
}

KERNEL(rescale, ogmct_step_scalars, GLOBAL const float *x, GLOBAL const float *gradient,
       GLOBAL float *trial, GLOBAL float *trial_gradient, GLOBAL const unsigned char *is_free)
{
    double sum = 0;
    FOR_EACH (j) {
        float move = trial[j] - x[j], change = trial_gradient[j] - gradient[j];
        trial[j] = is_free[j] ? within(x[j] + p.factor * move, p.low, p.high) : 0;
        trial_gradient[j] = gradient[j] + p.factor * change;
        sum += (double)move * change;
    }
    sums[THREAD] += sum;
}

KERNEL(accept_trial, int, GLOBAL float *x, GLOBAL float *gradient, GLOBAL const float *trial,
       GLOBAL const float *trial_gradient, GLOBAL history *past)
{
    double sum = 0;
    FOR_EACH (j) {
        float move = trial[j] - x[j];
        past[j].move = shortened(move);
        x[j] = trial[j];
        gradient[j] = trial_gradient[j];
        sum += (double)move * move;
    }
    sums[THREAD] += sum;
}
