#include "report/page_figures.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "report/markup.h"

#include <stdlib.h>

static const char *unit_of(const ogmct_page *page)
{
    return ogmct_text_of(page->settings, OGMCT_GEOMETRY_UNIT);
}

/* `unit` is NULL for a picture that has no scale bar. */
static bool write_figure(FILE *stream, const ogmct_shaded *shaded, const char *label,
                         const char *unit, ogmct_error *error)
{
    const ogmct_picture *picture = shaded->picture;
    fprintf(stream, "<figure><img style=\"aspect-ratio:%.5g\" alt=\"",
            picture->width / picture->height);
    ogmct_write_escaped(stream, label);
    fputs("\" src=\"", stream);
    if (!ogmct_write_png_url(stream, shaded, error))
        return false;
    fputs("\"><figcaption>", stream);
    if (unit) {
        double length = ogmct_round_step(picture->width / 8);
        fprintf(stream, "<span class=\"bar\" style=\"width:%.3f%%\">%g&nbsp;",
                100 * length / picture->width, length);
        ogmct_write_escaped(stream, unit);
        fputs("</span>", stream);
    }
    ogmct_write_escaped(stream, label);
    fputs("</figcaption></figure>\n", stream);
    return true;
}

static void write_greys(FILE *stream, const char *what, ogmct_greys greys, const char *unit)
{
    fprintf(stream, "<p class=\"greys\">%s: %.3g <i></i> %.3g%s", what, greys.low, greys.high,
            unit ? " per " : "");
    ogmct_write_escaped(stream, unit ? unit : "");
    fputs("</p>\n", stream);
}

static ogmct_greys around_zero(const ogmct_picture *picture)
{
    ogmct_greys greys = ogmct_fit_greys(picture);
    double reach = ogmct_max(ogmct_max(-greys.low, greys.high), 1e-30);
    return (ogmct_greys){-reach, reach};
}

/* The one that costs least sets the grey scales, since a noisy one would wash the others out. */
static const ogmct_exhibit *best_exhibit(const ogmct_page *page)
{
    size_t best = 0;
    for (size_t i = 1; i < page->summary->result_count; i++)
        best = page->summary->results[i].cost < page->summary->results[best].cost ? i : best;
    return &page->exhibits[best];
}

bool ogmct_write_images_section(FILE *stream, const ogmct_page *page, ogmct_error *error)
{
    ogmct_greys greys = ogmct_fit_greys(best_exhibit(page)->cuts);
    for (size_t cut = 1; cut < page->cuts; cut++) {
        ogmct_greys own = ogmct_fit_greys(&best_exhibit(page)->cuts[cut]);
        greys = (ogmct_greys){ogmct_min(greys.low, own.low), ogmct_max(greys.high, own.high)};
    }
    fputs("<h2>Images</h2>\n", stream);
    write_greys(stream, "Attenuation", greys, unit_of(page));
    bool is_going = true;
    for (size_t cut = 0; is_going && cut < page->cuts; cut++) {
        if (cut > 0)
            fprintf(stream, "<h3>Through the middle %s, with the first slice on top</h3>\n",
                    cut == 1 ? "row" : "column");
        else if (page->cuts > 1)
            fprintf(stream, "<h3>Slice %zu</h3>\n", page->slice);
        fputs("<div class=\"figures\">\n", stream);
        for (size_t i = 0; is_going && i < page->summary->result_count; i++)
            is_going = write_figure(stream, &(ogmct_shaded){&page->exhibits[i].cuts[cut], greys},
                                    page->exhibits[i].label, unit_of(page), error);
        if (is_going && cut == 0 && page->truth)
            is_going = write_figure(stream, &(ogmct_shaded){page->truth, greys}, "phantom",
                                    unit_of(page), error);
        fputs("</div>\n", stream);
    }
    return is_going;
}

static const ogmct_picture *subtract(const ogmct_picture *a, const ogmct_picture *b,
                                     ogmct_picture *difference)
{
    for (size_t j = 0; j < a->rows * a->columns; j++)
        difference->values[j] = a->values[j] - b->values[j];
    return difference;
}

bool ogmct_write_differences_section(FILE *stream, const ogmct_page *page, ogmct_error *error)
{
    if (!page->truth)
        return true;
    ogmct_picture difference = *page->truth;
    difference.values = ogmct_allocate(difference.rows, difference.columns * sizeof(float), error);
    if (!difference.values)
        return false;
    ogmct_greys greys = around_zero(subtract(best_exhibit(page)->cuts, page->truth, &difference));
    fputs("<h2>Difference from the phantom</h2>\n", stream);
    write_greys(stream, "Image minus phantom", greys, unit_of(page));
    fputs("<div class=\"figures\">\n", stream);
    bool is_going = true;
    for (size_t i = 0; is_going && i < page->summary->result_count; i++)
        is_going = write_figure(
            stream,
            &(ogmct_shaded){subtract(page->exhibits[i].cuts, page->truth, &difference), greys},
            page->exhibits[i].label, unit_of(page), error);
    fputs("</div>\n", stream);
    free(difference.values);
    return is_going;
}

bool ogmct_write_sinogram_section(FILE *stream, const ogmct_page *page, ogmct_error *error)
{
    ogmct_greys data = ogmct_fit_greys(page->sinogram),
                residuals = around_zero(best_exhibit(page)->residual);
    fprintf(
        stream,
        "<h2>Sinogram and residuals</h2>\n<p>Row %zu of those solved with, as prepared. Views run "
        "down. A residual that is not just noise shows what the model does not explain.</p>\n",
        page->row);
    write_greys(stream, "Line integrals", data, NULL);
    write_greys(stream, "Projected image minus those", residuals, NULL);
    fputs("<div class=\"figures\">\n", stream);
    bool is_going =
        write_figure(stream, &(ogmct_shaded){page->sinogram, data}, "sinogram", NULL, error);
    for (size_t i = 0; is_going && i < page->summary->result_count; i++)
        is_going = write_figure(stream, &(ogmct_shaded){page->exhibits[i].residual, residuals},
                                page->exhibits[i].label, NULL, error);
    fputs("</div>\n", stream);
    return is_going;
}
