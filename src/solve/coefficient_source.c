#include "solve/coefficient_source.h"

#include "io/text/triangle_file.h"

ogmct_heavy_ball ogmct_heavy_ball_of(const ogmct_settings *settings)
{
    return (ogmct_heavy_ball){ogmct_number_of(settings, OGMCT_SOLVER_BALL_STEP),
                              ogmct_number_of(settings, OGMCT_SOLVER_BALL_MOMENTUM)};
}

bool ogmct_load_coefficients(ogmct_task *task, size_t n, ogmct_coefficients *h)
{
    const ogmct_settings *settings = &task->settings;
    const char *path = ogmct_path_of(settings, OGMCT_SOLVER_COEFFICIENTS);
    *h = (ogmct_coefficients){0};
    if (path) {
        h->values = ogmct_triangle_read(path, &h->n, task->error);
        return h->values || ogmct_blame(task->error, "solver.coefficients");
    }
    if (n > OGMCT_MOST_TRIANGLE_ROWS)
        return ogmct_reject_setting(task->error,
                                    "solver.coefficients can have at most %d rows, not %zu",
                                    OGMCT_MOST_TRIANGLE_ROWS, n);
    return ogmct_coefficients_generate(
        (ogmct_recipe)ogmct_word_of(settings, OGMCT_SOLVER_COEFFICIENTS),
        ogmct_heavy_ball_of(settings), n, h, task->error);
}
