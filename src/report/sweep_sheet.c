#include "report/sweep_sheet.h"

#include "base/memory.h"
#include "report/markup.h"

enum { SIDE = 384, GAP = 8, CAPTION = 28, ACROSS = 4 };

bool ogmct_sweep_sheet(FILE *stream, const void *content, ogmct_error *error)
{
    const ogmct_sweep *sweep = content;
    size_t across = ogmct_min_size(sweep->count, ACROSS);
    ogmct_greys greys = ogmct_fit_greys(sweep->exhibits[sweep->count / 2].cuts);
    size_t height = GAP + ogmct_pieces(sweep->count, across) * (SIDE + CAPTION) + CAPTION;
    fprintf(stream,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%zu\" height=\"%zu\" "
            "font-family=\"Helvetica, Arial, sans-serif\" "
            "font-size=\"14\">\n<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n",
            GAP + across * (SIDE + GAP), height);
    for (size_t i = 0; i < sweep->count; i++) {
        size_t x = GAP + i % across * (SIDE + GAP), y = GAP + i / across * (SIDE + CAPTION);
        fprintf(stream, "<image x=\"%zu\" y=\"%zu\" width=\"%d\" height=\"%d\" href=\"", x, y, SIDE,
                SIDE);
        if (!ogmct_write_png_url(stream, &(ogmct_shaded){sweep->exhibits[i].cuts, greys}, error))
            return false;
        fprintf(stream, "\"/>\n<text x=\"%zu\" y=\"%zu\">", x, y + SIDE + 18);
        ogmct_write_escaped(stream, sweep->exhibits[i].label);
        fputs("</text>\n", stream);
    }
    fprintf(stream,
            "<text x=\"%d\" y=\"%zu\" font-size=\"12\">Black is %.3g, and white is "
            "%.3g.</text>\n</svg>\n",
            GAP, height - 10, greys.low, greys.high);
    return true;
}
