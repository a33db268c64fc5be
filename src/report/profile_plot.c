#include "report/profile_plot.h"

#include "base/numeric.h"
#include "report/markup.h"

enum {
    WIDTH = 500,
    LEFT = 80,
    TOP = 20,
    PANEL_WIDTH = 400,
    PANEL_HEIGHT = 260,
    LEGEND_TOP = TOP + PANEL_HEIGHT + 72,
    LINE_HEIGHT = 20
};

typedef struct {
    FILE *stream;
    double low, high;
} axes;

static const float *middle_row(const ogmct_picture *picture)
{
    return picture->values + picture->rows / 2 * picture->columns;
}

static void include(axes *plot, const ogmct_picture *picture)
{
    for (size_t i = 0; i < picture->columns; i++) {
        plot->low = ogmct_min(plot->low, middle_row(picture)[i]);
        plot->high = ogmct_max(plot->high, middle_row(picture)[i]);
    }
}

static double to_y(const axes *plot, double value)
{
    return TOP + PANEL_HEIGHT * (plot->high - value) / (plot->high - plot->low);
}

static void write_axes(const axes *plot, double left, double width, const char *name,
                       const char *unit)
{
    FILE *stream = plot->stream;
    double step = ogmct_round_step((plot->high - plot->low) / 6);
    for (int tick = (int)ceil(plot->low / step); tick * step <= plot->high; tick++)
        fprintf(stream,
                "<path d=\"M%d %.1fh%d\" stroke=\"#ddd\"/><text x=\"%d\" y=\"%.1f\" "
                "text-anchor=\"end\">%g</text>\n",
                LEFT, to_y(plot, tick * step), PANEL_WIDTH, LEFT - 6, to_y(plot, tick * step) + 5,
                tick * step);
    step = ogmct_round_step(width / 8);
    for (int tick = (int)ceil(left / step); tick * step <= left + width; tick++) {
        double x = LEFT + PANEL_WIDTH * (tick * step - left) / width;
        fprintf(stream,
                "<path d=\"M%.1f %dv%d\" stroke=\"#ddd\"/><text x=\"%.1f\" y=\"%d\" "
                "text-anchor=\"middle\">%g</text>\n",
                x, TOP, PANEL_HEIGHT, x, TOP + PANEL_HEIGHT + 20, tick * step);
    }
    fprintf(stream,
            "<rect x=\"%d\" y=\"%d\" width=\"%d\" height=\"%d\" fill=\"none\" "
            "stroke=\"#000\"/>\n<text x=\"%d\" y=\"%d\" text-anchor=\"middle\">%s",
            LEFT, TOP, PANEL_WIDTH, PANEL_HEIGHT, LEFT + PANEL_WIDTH / 2, TOP + PANEL_HEIGHT + 42,
            name);
    ogmct_write_escaped(stream, unit);
    fputs("</text>\n", stream);
}

static void write_line(const axes *plot, const ogmct_picture *picture, const char *label,
                       size_t line, bool is_truth)
{
    FILE *stream = plot->stream;
    int y = LEGEND_TOP + (int)line * LINE_HEIGHT;
    fprintf(stream, "<path d=\"M%d %dh44", LEFT, y - 5);
    for (size_t i = 0; i < picture->columns; i++)
        fprintf(stream, "%c%.1f %.1f", i ? ' ' : 'M',
                LEFT + PANEL_WIDTH * ((double)i + 0.5) / (double)picture->columns,
                to_y(plot, middle_row(picture)[i]));
    fputs(is_truth ? "\" fill=\"none\" stroke=\"#bbb\" stroke-width=\"4\""
                   : "\" stroke-width=\"1.3\" ",
          stream);
    if (!is_truth)
        ogmct_write_stroke(stream, line);
    fprintf(stream, "/>\n<text x=\"%d\" y=\"%d\">", LEFT + 54, y);
    ogmct_write_escaped(stream, label);
    fputs("</text>\n", stream);
}

/* Leaves some room above and below what has been included. */
static void open_plot(axes *plot, const char *title, size_t lines)
{
    double room = plot->high > plot->low ? (plot->high - plot->low) / 25 : 1;
    *plot = (axes){plot->stream, plot->low - room, plot->high + room};
    fprintf(plot->stream,
            "<svg viewBox=\"0 0 %d %zu\" font-family=\"Helvetica, Arial, sans-serif\" "
            "font-size=\"14\">\n<title>%s</title>\n",
            WIDTH, LEGEND_TOP + LINE_HEIGHT * lines, title);
}

void ogmct_profile_plot(FILE *stream, const ogmct_exhibit *exhibits, size_t count,
                        const ogmct_picture *truth, const char *unit)
{
    axes plot = {stream};
    for (size_t i = 0; i < count; i++)
        include(&plot, exhibits[i].cuts);
    if (truth)
        include(&plot, truth);
    open_plot(&plot, "Profile", count + (truth != NULL));
    write_axes(&plot, -exhibits->cuts->width / 2, exhibits->cuts->width, "x in ", unit);
    if (truth)
        write_line(&plot, truth, "phantom", count, true);
    for (size_t i = 0; i < count; i++)
        write_line(&plot, exhibits[i].cuts, exhibits[i].label, i, false);
    fputs("</svg>\n", stream);
}

void ogmct_shift_plot(FILE *stream, const ogmct_picture *shifts)
{
    const ogmct_picture across = {shifts->values, 1, shifts->columns},
                        along = {shifts->values + shifts->columns, 1, shifts->columns};
    axes plot = {stream};
    include(&plot, &across);
    include(&plot, &along);
    open_plot(&plot, "Shifts", 2);
    write_axes(&plot, -0.5, (double)shifts->columns, "view", "");
    write_line(&plot, &across, "shift in columns", 0, false);
    write_line(&plot, &along, "shift in rows", 1, false);
    fputs("</svg>\n", stream);
}
