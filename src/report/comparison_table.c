#include "report/comparison_table.h"

#include "base/numeric.h"

#include <string.h>

static void write_effort(FILE *stream, const ogmct_cost_log *log, double target)
{
    char cell[64] = "-";
    for (size_t i = log->count; i-- > 0;)
        if (log->rows[i].cost <= target)
            snprintf(cell, sizeof cell, "%.0f (%.2f s)", log->rows[i].iteration,
                     log->rows[i].seconds);
    fprintf(stream, " %14s", cell);
}

void ogmct_comparison_table(FILE *stream, const ogmct_convergence *convergence,
                            const double *accuracies, size_t count)
{
    const ogmct_curve *curves = convergence->curves, *end = curves + convergence->count;
    double minimum = convergence->minimum.value, first_excess = 0, width = (double)strlen("method");
    for (const ogmct_curve *curve = curves; curve < end; curve++) {
        first_excess = ogmct_max(first_excess, curve->log.rows[0].cost - minimum);
        width = ogmct_max(width, (double)strlen(curve->label));
    }

    fprintf(stream, "%-*s %10s %14s %8s", (int)width, "method", "iterations", "cost", "seconds");
    for (size_t i = 0; i < count; i++)
        fprintf(stream, " %14g", accuracies[i]);
    for (const ogmct_curve *curve = curves; curve < end; curve++) {
        const ogmct_log_row *last = &curve->log.rows[curve->log.count - 1];
        fprintf(stream, "\n%-*s %10.0f %14.8g %8.2f", (int)width, curve->label, last->iteration,
                last->cost, last->seconds);
        for (size_t i = 0; i < count; i++)
            write_effort(stream, &curve->log, minimum + accuracies[i] * first_excess);
    }
    fprintf(
        stream,
        "\n\nThe last columns give the first iteration with f - f* at most that part of %.6g, the "
        "largest at the start.\nf* = %.9g. %s\n"
        "Costs here are those of the plotted sequence, y. A run returns x instead where that costs "
        "less, as OGM's last step intends, and then prints the lower cost.\n",
        first_excess, minimum, convergence->minimum.method);
}
