#include "phantom/instrument.h"

#include "base/numeric.h"
#include "base/random.h"

/* Readings. */
#define DARK_LEVEL 100
#define BRIGHTEST_BEAM 30000
#define SATURATION 65535
/* Deviations, as parts of the beam. A few pixels are off by far more than the rest. */
#define FLAT_PATTERN 0.05
#define GAIN_ERROR 0.005
#define LARGE_GAIN_ERROR 0.04
#define FLICKER 0.005
/* By the last view. */
#define FADING 0.08
/* In columns. */
#define JITTER 0.8
/* Parts of all pixels, or of all readings. */
#define LARGE_ERRORS 0.03
#define DEAD_PIXELS 0.001
#define HITS 2e-4
/* Half of the beam is attenuated by so much more, and half by so much less. */
#define ENERGY_SPREAD 0.5

/* Each draws from streams of its own. Those of the counts follow, one for each kind of frame. */
enum { FOR_PIXELS, FOR_VIEWS, FOR_COUNTS, PURPOSES = FOR_COUNTS + 3 };

static ogmct_random stream_of(const ogmct_simulated_instrument *instrument, size_t purpose,
                              size_t index)
{
    return ogmct_random_stream(instrument->seed, index * PURPOSES + purpose);
}

static double normal(ogmct_random *random)
{
    double radius = sqrt(-2 * log(ogmct_random_uniform(random)));
    return radius * cos(2 * OGMCT_PI * ogmct_random_uniform(random));
}

static double gain_of(const ogmct_simulated_instrument *instrument, ogmct_frame_kind kind,
                      size_t pixel)
{
    ogmct_random random = stream_of(instrument, FOR_PIXELS, pixel);
    double pattern = 1 + FLAT_PATTERN * normal(&random), error = normal(&random);
    error *= ogmct_random_uniform(&random) < LARGE_ERRORS ? LARGE_GAIN_ERROR : GAIN_ERROR;
    if (instrument->has[OGMCT_FAULT_DEAD] && ogmct_random_uniform(&random) < DEAD_PIXELS)
        return 0;
    return instrument->has[OGMCT_FAULT_GAINS] && kind == OGMCT_PROJECTION_FRAME
               ? pattern * (1 + error)
               : pattern;
}

/* By Catmull and Rom's cubic. */
static double value_at(const float *line, size_t columns, double place)
{
    double t = place - floor(place), y[4];
    for (int i = 0; i < 4; i++)
        y[i] = line[(size_t)ogmct_clamp(floor(place) + i - 1, 0, (double)columns - 1)];
    return y[1] + t / 2 *
                      (y[2] - y[0] +
                       t * (2 * y[0] - 5 * y[1] + 4 * y[2] - y[3] +
                            t * (3 * (y[1] - y[2]) + y[3] - y[0])));
}

typedef struct {
    double beam, shift;
} moment;

static moment moment_of(const ogmct_simulated_instrument *instrument, size_t view)
{
    ogmct_random random = stream_of(instrument, FOR_VIEWS, view);
    double beam = 1 + FLICKER * normal(&random) -
                  FADING * (double)view / (double)instrument->detector->views,
           shift = JITTER * normal(&random);
    return (moment){instrument->has[OGMCT_FAULT_DRIFT] ? beam : 1,
                    instrument->has[OGMCT_FAULT_JITTER] ? shift : 0};
}

static double transmission_of(const ogmct_simulated_instrument *instrument, size_t view, moment now,
                              size_t pixel)
{
    size_t columns = instrument->detector->columns;
    const float *line =
        instrument->sinograms + (pixel / columns * instrument->detector->views + view) * columns;
    double y = ogmct_max(value_at(line, columns, (double)(pixel % columns) - now.shift), -1);
    double spread = instrument->has[OGMCT_FAULT_HARDENING] ? ENERGY_SPREAD : 0;
    return now.beam * (exp(-(1 + spread) * y) + exp(-(1 - spread) * y)) / 2;
}

void ogmct_record_frame(const ogmct_simulated_instrument *instrument, ogmct_frame_kind kind,
                        size_t index, float *frame)
{
    size_t pixels = instrument->detector->rows * instrument->detector->columns;
    double beam = ogmct_min(instrument->photons, BRIGHTEST_BEAM);
    moment now = moment_of(instrument, index);
#pragma omp parallel for schedule(static)
    for (size_t pixel = 0; pixel < pixels; pixel++) {
        ogmct_random random = stream_of(instrument, FOR_COUNTS + kind, index * pixels + pixel);
        double passed = kind == OGMCT_PROJECTION_FRAME
                            ? transmission_of(instrument, index, now, pixel)
                            : kind == OGMCT_FLAT_FRAME;
        double signal =
            ogmct_random_poisson(&random, instrument->photons * passed) / instrument->photons;
        signal += instrument->has[OGMCT_FAULT_HITS] && ogmct_random_uniform(&random) < HITS;
        frame[pixel] = (float)ogmct_min(
            round(DARK_LEVEL + beam * gain_of(instrument, kind, pixel) * signal), SATURATION);
    }
}
