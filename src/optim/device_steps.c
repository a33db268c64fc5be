#include "optim/device_steps.h"

#include "base/numeric.h"
#include "device/parameters.h"

#include <math.h>

static const ogmct_device_steps *whole(const ogmct_steps *steps)
{
    return (const ogmct_device_steps *)steps;
}

#define READS(array) OGMCT_OPERAND(OGMCT_READS, array, whole(steps)->tiling, 0)
#define WRITES(array) OGMCT_OPERAND(OGMCT_WRITES, array, whole(steps)->tiling, 0)
#define UPDATES(array) OGMCT_OPERAND(OGMCT_UPDATES, array, whole(steps)->tiling, 0)
#define NOTHING OGMCT_SPAN((int){0})

static void run(const ogmct_steps *steps, ogmct_launch launch)
{
    ogmct_device_map(whole(steps)->device, launch);
    ogmct_device_end(whole(steps)->device);
}

static double sum(const ogmct_steps *steps, ogmct_launch launch)
{
    ogmct_device_map(whole(steps)->device, launch);
    return ogmct_device_sum(whole(steps)->device);
}

static ogmct_step_scalars scalars_of(ogmct_descent at, const ogmct_box *box)
{
    return (ogmct_step_scalars){
        box ? box->low : 0, box ? box->high : 0,     box != NULL,
        .step = at.step,    .momentum = at.momentum, .overshoot = at.overshoot};
}

static const unsigned char *mask_of(const ogmct_box *box)
{
    return box ? box->is_free : NULL;
}

static void *allocate(const ogmct_steps *steps, size_t count, size_t bytes, ogmct_error *error)
{
    return ogmct_device_allocate(whole(steps)->device, count, bytes, error);
}

static void release(const ogmct_steps *steps, void *array)
{
    ogmct_device_free(whole(steps)->device, array);
}

static void copy(const ogmct_steps *steps, float *to, const float *from, size_t size)
{
    if (size > 0)
        run(steps, (ogmct_launch){"copy_floats", NOTHING, {WRITES(to), READS(from)}});
}

static void confine(const ogmct_steps *steps, ogmct_box box, size_t size, float *x)
{
    (void)size;
    ogmct_step_scalars scalars = {box.low, box.high};
    run(steps, (ogmct_launch){"confine", OGMCT_SPAN(scalars), {UPDATES(x), READS(box.is_free)}});
}

/* The terms add up in the scratch, a piece at a time. */
static void combine(const ogmct_steps *steps, size_t size, float *out, double keep,
                    const float *from, double scale, size_t count, const double *weights,
                    const float *stack)
{
    ogmct_device *device = whole(steps)->device;
    ogmct_tiling tiling = whole(steps)->tiling;
    ogmct_device_reserve(device, count > 1 ? ogmct_entries_in(&tiling, 0) * sizeof(double) : 0);
    for (size_t piece = 0; piece < ogmct_piece_count(&tiling); piece++)
        for (size_t k = 0; k < count; k++) {
            ogmct_term_scalars term = {keep, scale, weights[k], k == 0, k + 1 == count};
            ogmct_device_launch(
                device, &(ogmct_launch){
                            "combine",
                            OGMCT_SPAN(term),
                            {OGMCT_OPERAND(OGMCT_READS, stack + k * size, tiling, piece),
                             OGMCT_OPERAND(OGMCT_READS, from, tiling, piece),
                             OGMCT_OPERAND(OGMCT_WRITES, term.is_last ? out : NULL, tiling, piece)},
                            ogmct_entries_in(&tiling, piece)});
        }
    ogmct_device_end(device);
}

static double distance(const ogmct_steps *steps, size_t size, const float *a, const float *b)
{
    (void)size;
    return sqrt(sum(
        steps,
        (ogmct_launch){"squared_distance", OGMCT_SPAN((int){b != NULL}), {READS(a), READS(b)}}));
}

static double norm(const ogmct_steps *steps, size_t size, const float *a)
{
    return distance(steps, size, a, NULL);
}

static double slope(const ogmct_steps *steps, size_t begin, size_t end, const float *gradient,
                    const float *from, const float *to)
{
    const ogmct_tiling *tiling = &whole(steps)->tiling;
    for (size_t piece = 0, first = 0; piece < ogmct_piece_count(tiling); piece++) {
        size_t count = ogmct_entries_in(tiling, piece);
        ogmct_item_range own = {
            (int)(ogmct_min_size(begin, first + count) - ogmct_min_size(begin, first)),
            (int)(ogmct_min_size(end, first + count) - ogmct_min_size(end, first))};
        ogmct_launch launch = {
            "slope", OGMCT_SPAN(own), {READS(gradient), READS(from), READS(to)}, count};
        for (size_t i = 0; i < OGMCT_COUNT(launch.operands); i++)
            launch.operands[i].piece = piece;
        ogmct_device_launch(whole(steps)->device, &launch);
        first += count;
    }
    return ogmct_device_sum(whole(steps)->device);
}

static void accelerate(const ogmct_steps *steps, ogmct_descent at, const ogmct_box *box, float *y)
{
    ogmct_step_scalars scalars = scalars_of(at, box);
    run(steps,
        (ogmct_launch){"accelerate",
                       OGMCT_SPAN(scalars),
                       {UPDATES(at.x), READS(at.gradient), UPDATES(y), READS(mask_of(box))}});
}

static double accelerate_in_box(const ogmct_steps *steps, ogmct_descent at, ogmct_box box,
                                const float *lengths, float *past)
{
    ogmct_step_scalars scalars = scalars_of(at, &box);
    scalars.has_lengths = lengths != NULL;
    return sum(steps, (ogmct_launch){"accelerate_in_box",
                                     OGMCT_SPAN(scalars),
                                     {UPDATES(at.x), READS(at.gradient), UPDATES(past),
                                      READS(lengths ? NULL : box.is_free), READS(lengths)}});
}

static double climb(const ogmct_steps *steps, ogmct_descent at, const ogmct_box *box,
                    const float *plain_gradient, float *last)
{
    ogmct_step_scalars scalars = scalars_of(at, box);
    return sum(steps, (ogmct_launch){"climb",
                                     OGMCT_SPAN(scalars),
                                     {READS(at.x), READS(at.gradient), READS(plain_gradient),
                                      UPDATES(last), READS(mask_of(box))}});
}

static double overlap(const ogmct_steps *steps, const ogmct_line_search *line)
{
    return sum(steps, (ogmct_launch){"overlap",
                                     NOTHING,
                                     {READS(line->x), READS(line->trial_gradient),
                                      READS(line->whole_gradient), READS(line->past)}});
}

static double aim(const ogmct_steps *steps, const ogmct_line_search *line, float conjugacy,
                  float reach)
{
    ogmct_step_scalars scalars = {line->box.low, line->box.high, .conjugacy = conjugacy,
                                  .factor = reach};
    return sum(steps, (ogmct_launch){"aim",
                                     OGMCT_SPAN(scalars),
                                     {READS(line->x), READS(line->trial_gradient),
                                      READS(line->whole_gradient), UPDATES(line->past),
                                      WRITES(line->trial), READS(line->box.is_free)}});
}

static double rescale(const ogmct_steps *steps, const ogmct_line_search *line, float factor)
{
    ogmct_step_scalars scalars = {line->box.low, line->box.high, .factor = factor};
    return sum(steps, (ogmct_launch){"rescale",
                                     OGMCT_SPAN(scalars),
                                     {READS(line->x), READS(line->quadratic_gradient),
                                      UPDATES(line->trial), UPDATES(line->trial_gradient),
                                      READS(line->box.is_free)}});
}

static double accept(const ogmct_steps *steps, const ogmct_line_search *line)
{
    return sum(steps, (ogmct_launch){"accept_trial",
                                     NOTHING,
                                     {UPDATES(line->x), WRITES(line->quadratic_gradient),
                                      READS(line->trial), READS(line->trial_gradient),
                                      UPDATES(line->past)}});
}

ogmct_device_steps ogmct_device_steps_for(ogmct_device *device, ogmct_tiling tiling)
{
    return (ogmct_device_steps){{allocate, release, copy, confine, combine, norm, distance, slope,
                                 accelerate, accelerate_in_box, climb, overlap, aim, rescale,
                                 accept},
                                device,
                                tiling};
}
