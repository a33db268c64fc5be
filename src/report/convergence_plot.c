#include "report/convergence_plot.h"

#include "base/numeric.h"
#include "report/markup.h"

#include <math.h>

enum {
    WIDTH = 960,
    PANEL_WIDTH = 390,
    PANEL_HEIGHT = 320,
    LEFT = 80,
    PANEL_STEP = 460,
    TOP = 20,
    LEGEND_TOP = TOP + PANEL_HEIGHT + 72,
    LINE_HEIGHT = 20,
    MOST_DECADES = 16
};

typedef struct {
    FILE *stream;
    const ogmct_convergence *plot;
    bool is_by_seconds;
    int left;
    double end;             /* of the horizontal axis */
    double lowest, highest; /* powers of ten */
} panel;

static double abscissa(const panel *view, const ogmct_log_row *row)
{
    return view->is_by_seconds ? row->seconds : row->iteration;
}

static double to_x(const panel *view, double value)
{
    return view->left + PANEL_WIDTH * value / view->end;
}

/* What lies beyond the axis is drawn on its end. */
static double to_y(const panel *view, double excess)
{
    double power =
        ogmct_clamp(excess > 0 ? log10(excess) : view->lowest, view->lowest, view->highest);
    return TOP + PANEL_HEIGHT * (view->highest - power) / (view->highest - view->lowest);
}

/* 0 where there is none. */
static double bound_at(const ogmct_curve *curve, const ogmct_log_row *row)
{
    return curve->guarantee && row->iteration > 0
               ? curve->bound_scale / curve->guarantee((size_t)row->iteration)
               : 0;
}

static void fit_axes(panel *view)
{
    double least = INFINITY, most = 0;
    for (size_t i = 0; i < view->plot->count; i++) {
        const ogmct_cost_log *log = &view->plot->curves[i].log;
        for (const ogmct_log_row *row = log->rows; row < log->rows + log->count; row++) {
            double excess = row->cost - view->plot->curves[i].offset - view->plot->minimum.value;
            least = excess > 0 ? ogmct_min(least, excess) : least;
            most = ogmct_max(most, excess);
            view->end = ogmct_max(view->end, abscissa(view, row));
        }
        most = ogmct_max(most, bound_at(&view->plot->curves[i], &log->rows[log->count > 1]));
    }
    view->end = view->end > 1e-9 ? view->end : 1;
    view->highest = most > 0 ? ceil(log10(most)) : 0;
    view->lowest =
        ogmct_clamp(floor(log10(least)), view->highest - MOST_DECADES, view->highest - 1);
}

static double tick_step(const panel *view)
{
    double step = ogmct_round_step(view->end / 7);
    return view->is_by_seconds ? step : ogmct_max(step, 1);
}

static void write_axes(const panel *view)
{
    FILE *stream = view->stream;
    int bottom = TOP + PANEL_HEIGHT;
    for (int power = (int)view->lowest; power <= (int)view->highest; power++) {
        double y = to_y(view, pow(10, power));
        fprintf(stream, "<path d=\"M%d %.1fh%d\" stroke=\"#ddd\"/>\n", view->left, y, PANEL_WIDTH);
        fprintf(
            stream,
            "<text x=\"%d\" y=\"%.1f\">10<tspan dy=\"-6\" font-size=\"10\">%s%d</tspan></text>\n",
            view->left - 38, y + 5, power < 0 ? "\u2212" : "", power < 0 ? -power : power);
    }
    double step = tick_step(view);
    for (int tick = 0; tick * step <= view->end * 1.0001; tick++) {
        double x = to_x(view, tick * step);
        fprintf(stream, "<path d=\"M%.1f %dv%d\" stroke=\"#ddd\"/>\n", x, TOP, PANEL_HEIGHT);
        fprintf(stream, "<text x=\"%.1f\" y=\"%d\" text-anchor=\"middle\">%g</text>\n", x,
                bottom + 20, tick * step);
    }
    fprintf(stream,
            "<rect x=\"%d\" y=\"%d\" width=\"%d\" height=\"%d\" fill=\"none\" stroke=\"#000\"/>\n",
            view->left, TOP, PANEL_WIDTH, PANEL_HEIGHT);
    fprintf(stream, "<text x=\"%d\" y=\"%d\" text-anchor=\"middle\">%s</text>\n",
            view->left + PANEL_WIDTH / 2, bottom + 42,
            view->is_by_seconds ? "seconds" : "iteration");
}

static void finish_line(FILE *stream, size_t curve, bool is_bound)
{
    fprintf(stream, "\" stroke-width=\"%s\" ", is_bound ? "0.8" : "2");
    ogmct_write_stroke(stream, curve);
    fputs("/>\n", stream);
}

/* Leaves out points too close to tell apart, so that a long log gives a small file. */
static void write_curve(const panel *view, size_t index, bool is_bound)
{
    const ogmct_curve *curve = &view->plot->curves[index];
    const ogmct_log_row *end = curve->log.rows + curve->log.count;
    fputs("<polyline points=\"", view->stream);
    double last_x = -1, last_y = -1;
    for (const ogmct_log_row *row = curve->log.rows; row < end; row++) {
        double x = to_x(view, abscissa(view, row));
        if (is_bound && (row->iteration == 0 || x - last_x < 0.5))
            continue;
        double y = to_y(view, is_bound ? bound_at(curve, row)
                                       : row->cost - curve->offset - view->plot->minimum.value);
        if (hypot(x - last_x, y - last_y) < 0.5 && row + 1 < end)
            continue;
        fprintf(view->stream, "%s%.2f,%.2f", last_x < 0 ? "" : " ", x, y);
        last_x = x;
        last_y = y;
    }
    finish_line(view->stream, index, is_bound);
    if (curve->log.count == 1 && !is_bound) {
        fprintf(view->stream, "<circle cx=\"%.2f\" cy=\"%.2f\" r=\"4", last_x, last_y);
        finish_line(view->stream, index, false);
    }
}

static void write_key(FILE *stream, const ogmct_convergence *plot, size_t index, bool is_bound)
{
    int x = LEFT + (is_bound ? PANEL_STEP : 0), y = LEGEND_TOP + (int)index * LINE_HEIGHT;
    fprintf(stream, "<path d=\"M%d %dh44", x, y - 5);
    finish_line(stream, index, is_bound);
    fprintf(stream, "<text x=\"%d\" y=\"%d\">", x + 54, y);
    if (is_bound)
        fprintf(stream, "its worst-case bound, with LR\u00B2 = %.4g",
                plot->curves[index].bound_scale);
    else
        ogmct_write_escaped(stream, plot->curves[index].label);
    fputs("</text>\n", stream);
}

/* The curve, and perhaps its bound. */
static int lines_of(const ogmct_curve *curve)
{
    return curve->guarantee ? 2 : 1;
}

static void write_legend(FILE *stream, const ogmct_convergence *plot)
{
    for (size_t i = 0; i < plot->count; i++)
        for (int line = 0; line < lines_of(&plot->curves[i]); line++)
            write_key(stream, plot, i, line == 1);
}

void ogmct_explain_minimum(FILE *stream, const ogmct_convergence *plot)
{
    if (plot->curves->offset == 0)
        fprintf(stream, "f* = %.9g. ", plot->minimum.value);
    ogmct_write_escaped(stream, plot->minimum.method);
}

static void open_plot(FILE *stream, int width, size_t lines)
{
    size_t height = LEGEND_TOP + LINE_HEIGHT * lines;
    fprintf(stream,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%zu\" viewBox=\"0 0 "
            "%d %zu\" "
            "font-family=\"Helvetica, Arial, sans-serif\" font-size=\"14\">\n"
            "<title>Convergence</title>\n<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n"
            "<text transform=\"translate(24 %d) rotate(-90)\" text-anchor=\"middle\">f \u2212 "
            "f*</text>\n",
            width, height, width, height, TOP + PANEL_HEIGHT / 2);
}

static void write_panel(panel view)
{
    fit_axes(&view);
    write_axes(&view);
    for (size_t curve = 0; curve < view.plot->count; curve++)
        for (int line = 0; line < lines_of(&view.plot->curves[curve]); line++)
            write_curve(&view, curve, line == 1);
}

void ogmct_convergence_panel(FILE *stream, const ogmct_convergence *plot, bool is_by_seconds)
{
    open_plot(stream, WIDTH - PANEL_STEP, plot->count);
    write_panel((panel){stream, plot, is_by_seconds, LEFT});
    write_legend(stream, plot);
    fputs("</svg>\n", stream);
}

bool ogmct_convergence_plot(FILE *stream, const void *convergence, ogmct_error *error)
{
    (void)error;
    const ogmct_convergence *plot = convergence;
    open_plot(stream, WIDTH, plot->count + 1);
    write_panel((panel){stream, plot, false, LEFT});
    write_panel((panel){stream, plot, true, LEFT + PANEL_STEP});
    write_legend(stream, plot);
    fprintf(stream, "<text x=\"%d\" y=\"%zu\" font-size=\"12\">", LEFT,
            LEGEND_TOP + plot->count * LINE_HEIGHT + 6);
    ogmct_explain_minimum(stream, plot);
    fputs("</text>\n</svg>\n", stream);
    return true;
}
