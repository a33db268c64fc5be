/* All that the solvers do to arrays, as a table of fused steps. A solver never reads or writes an
 * entry itself, so arrays in another memory take only another table. Each array has `size` floats.
 * What a step returns is this process's part of a sum, which does not depend on the threads. */
#ifndef OGMCT_OPTIM_STEPS_H
#define OGMCT_OPTIM_STEPS_H

#include "base/error.h"
#include "optim/box.h"

#include <stdint.h>

/* One step of a first-order method, from u = x - step × gradient. */
typedef struct {
    size_t size;
    float *x;
    const float *gradient;
    float step, momentum, overshoot;
} ogmct_descent;

/* What conjugacy needs of an entry: its last move, and f's gradient before that. Each is the upper
 * half of a float, since three digits do. */
typedef struct {
    uint16_t move, gradient;
} ogmct_history;

/* The arrays of a line search from x towards a trial; see rounds.h. */
typedef struct {
    size_t size;
    ogmct_box box;
    float *x, *quadratic_gradient; /* q's, at x */
    float *trial, *trial_gradient; /* q's; before the trial is placed, the proposed point */
    float *whole_gradient;         /* f's, at x and then at the trial */
    ogmct_history *past;
} ogmct_line_search;

typedef struct ogmct_steps ogmct_steps;

/* Each takes its own table first. */
struct ogmct_steps {
    /* Zeros; or NULL. */
    void *(*allocate)(const ogmct_steps *steps, size_t count, size_t bytes, ogmct_error *error);
    void (*release)(const ogmct_steps *steps, void *array);
    void (*copy)(const ogmct_steps *steps, float *to, const float *from, size_t size);
    void (*confine)(const ogmct_steps *steps, ogmct_box box, size_t size, float *x);
    /* out = keep × from + scale × Σ weights[k] × stack[k], for `count` arrays in a row. Any may
     * alias. */
    void (*combine)(const ogmct_steps *steps, size_t size, float *out, double keep,
                    const float *from, double scale, size_t count, const double *weights,
                    const float *stack);
    double (*norm)(const ogmct_steps *steps, size_t size, const float *a);
    double (*distance)(const ogmct_steps *steps, size_t size, const float *a, const float *b);
    /* ⟨gradient, to - from⟩, over the values from `begin` to before `end`. */
    double (*slope)(const ogmct_steps *steps, size_t begin, size_t end, const float *gradient,
                    const float *from, const float *to);

    /* x = u + momentum (u - y) + overshoot (u - x), and y = u. With a box, u is confined first,
     * and there is no overshoot. */
    void (*accelerate)(const ogmct_steps *steps, ogmct_descent at, const ogmct_box *box, float *y);
    /* The step of pogm.c. `lengths`, if any, multiply the step entry by entry, and are 0 where an
     * entry is not free; it then returns ⟨gradient, move of the confined u⟩. */
    double (*accelerate_in_box)(const ogmct_steps *steps, ogmct_descent at, ogmct_box box,
                                const float *lengths, float *past);
    /* Returns ⟨plain_gradient, u - last⟩ and sets last = u, which is confined to the box, if any.
     */
    double (*climb)(const ogmct_steps *steps, ogmct_descent at, const ogmct_box *box,
                    const float *plain_gradient, float *last);

    /* The proposed move, times the last change of f's gradient. */
    double (*overlap)(const ogmct_steps *steps, const ogmct_line_search *line);
    /* Places the trial at `reach` times the proposed move plus `conjugacy` times the last one, and
     * returns f's slope towards it. */
    double (*aim)(const ogmct_steps *steps, const ogmct_line_search *line, float conjugacy,
                  float reach);
    /* Multiplies the move by the factor. Returns q's curvature along it, as it was. */
    double (*rescale)(const ogmct_steps *steps, const ogmct_line_search *line, float factor);
    /* Moves x to the trial, and returns the squared length of that. */
    double (*accept)(const ogmct_steps *steps, const ogmct_line_search *line);
};

/* For arrays in this process's memory. */
extern const ogmct_steps ogmct_host_steps;

static inline const ogmct_steps *ogmct_steps_or_host(const ogmct_steps *steps)
{
    return steps ? steps : &ogmct_host_steps;
}

#endif
