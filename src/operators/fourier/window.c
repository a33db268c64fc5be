#include "operators/fourier/window.h"

#include "base/numeric.h"

enum { PHASES = 1 << OGMCT_PHASE_BITS };

static double window_shape(void)
{
    double width = OGMCT_TAPS * (1 - 0.5 / OGMCT_OVERSAMPLING);
    return OGMCT_PI * sqrt(width * width - 0.8);
}

/* I₀, from the square of its argument. */
static double bessel(double square)
{
    double sum = 1, term = 1;
    for (int k = 1; term > 1e-10 * sum; k++)
        sum += term *= square / (4 * k * k);
    return sum;
}

void ogmct_tabulate_window(ogmct_window_table *table)
{
    double shape = window_shape(), scale = shape / (OGMCT_TAPS * sinh(shape));
#pragma omp parallel for schedule(static)
    for (int phase = 0; phase < PHASES; phase++)
        for (int tap = 0; tap < OGMCT_TAPS; tap++) {
            double u = (tap - OGMCT_TAPS_BEFORE - (double)phase / PHASES) * 2 / OGMCT_TAPS;
            table->taps[phase][tap] = (float)(scale * bessel(shape * shape * (1 - u * u)));
        }
}

double ogmct_window_gain(double part)
{
    double shape = window_shape(), turn = OGMCT_PI * OGMCT_TAPS * part,
           root = sqrt(shape * shape - turn * turn);
    return sinh(root) / root * shape / sinh(shape);
}

double ogmct_sinc(double x)
{
    return x == 0 ? 1 : sin(OGMCT_PI * x) / (OGMCT_PI * x);
}

void ogmct_lanczos_taps(double part, float taps[OGMCT_LANCZOS_TAPS])
{
    double exact[OGMCT_LANCZOS_TAPS], sum = 0;
    for (int i = 0; i < OGMCT_LANCZOS_TAPS; i++) {
        double x = i - OGMCT_LANCZOS_BEFORE - part;
        sum += exact[i] = ogmct_sinc(x) * ogmct_sinc(2 * x / OGMCT_LANCZOS_TAPS);
    }
    for (int i = 0; i < OGMCT_LANCZOS_TAPS; i++)
        taps[i] = (float)(exact[i] / sum);
}
