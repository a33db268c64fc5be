#include "preprocess/lag.h"

#include <math.h>

/* Noise can leave a dark ray with less than nothing, so it keeps this part of its reading. */
#define LEAST_KEPT 0.1F

/* The late signal is this mixture of what it was, of the last signal, of this one and of the open
 * beam. */
typedef struct {
    float late, last, now, beam;
} mixture;

static mixture mixture_at(ogmct_lag lag, const ogmct_layout *layout, size_t view, size_t view_step)
{
    double kept = 1 - 1 / lag.views, number = (double)ogmct_view_at(layout, view * view_step);
    if (view == 0) {
        double beam = isnan(lag.start) ? 0 : lag.start * pow(kept, number + 1);
        return (mixture){.now = (float)(1 - beam), .beam = (float)beam};
    }
    double steps = number - (double)ogmct_view_at(layout, (view - 1) * view_step),
           late = pow(kept, steps), now = 1 - kept * (1 - late) * lag.views / steps;
    return (mixture){(float)late, (float)(1 - late - now), (float)now};
}

/* A reading is (1 - f) signal + f late. Through a bad one, the last signal goes on. */
void ogmct_undo_lag(ogmct_lag lag, const ogmct_layout *layout, size_t view_step,
                    ogmct_sinogram sinogram, float *scratch)
{
    float *late = scratch, *last = scratch + sinogram.columns, f = (float)lag.fraction;
    for (size_t column = 0; column < sinogram.columns; column++)
        late[column] = last[column] = NAN;
    for (size_t view = 0; view < sinogram.views; view++) {
        mixture mix = mixture_at(lag, layout, view, view_step);
        float *y = sinogram.values + view * sinogram.columns;
        for (size_t column = 0; column < sinogram.columns; column++) {
            float reading = expf(-y[column]);
            if (isnan(last[column]))
                late[column] = last[column] = reading;
            float past = mix.late * late[column] + mix.last * last[column] + mix.beam;
            if (!isnan(reading)) {
                last[column] =
                    fmaxf((reading - f * past) / (1 - f + f * mix.now), LEAST_KEPT * reading);
                y[column] = last[column] > 0 ? -logf(last[column]) : y[column];
            }
            late[column] = past + mix.now * last[column];
        }
    }
}
