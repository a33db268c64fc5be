#include "report/page_figures.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "report/markup.h"

#include <stdlib.h>

/* Pictures on one grey scale. */
typedef struct {
    FILE *stream;
    ogmct_greys greys;
    const char *unit; /* NULL if they have no scale bar */
    ogmct_error *error;
} gallery;

/* The script finds its figures by their role, and changes the place of those that slide. */
typedef struct {
    const char *label, *place; /* the second may be NULL */
    const char *role;          /* likewise */
    bool is_chosen;
} caption;

static void write_caption(const gallery *all, double width, caption text)
{
    FILE *stream = all->stream;
    fputs("<figcaption>", stream);
    if (all->unit) {
        double length = ogmct_round_step(width / 8);
        fprintf(
            stream,
            "<span class=\"bar\" style=\"width:%.3f%%\"><span data-value=\"%g\">%g</span>&nbsp;",
            100 * length / width, length, length);
        ogmct_write_escaped(stream, all->unit);
        fputs("</span>", stream);
    }
    ogmct_write_element(stream, text.is_chosen ? "mark" : "b", text.label);
    if (text.place) {
        fprintf(stream, "<span%s>", text.role ? " class=\"place\"" : "");
        ogmct_write_escaped(stream, text.place);
        fputs("</span>", stream);
    }
    fputs("</figcaption>", stream);
}

static bool write_figure(const gallery *all, const ogmct_picture *picture, caption text)
{
    FILE *stream = all->stream;
    fprintf(stream,
            "<figure class=\"%s\"><div class=\"frame\"><img style=\"aspect-ratio:%.5g\" alt=\"",
            text.role ? text.role : "", picture->width / picture->height);
    ogmct_write_escaped(stream, text.label);
    fputs("\" src=\"", stream);
    if (!ogmct_write_png_url(stream, &(ogmct_shaded){picture, all->greys}, all->error))
        return false;
    fputs("\"></div>", stream);
    write_caption(all, picture->width, text);
    fputs("</figure>\n", stream);
    return true;
}

static void write_greys(const gallery *all, const char *what)
{
    double low = all->greys.low, high = all->greys.high;
    fprintf(all->stream,
            "<p class=\"greys\">%s: <span data-value=\"%g\">%.3g</span> <i></i> <span "
            "data-value=\"%g\">%.3g</span>%s",
            what, low, low, high, high, all->unit ? " per " : "");
    ogmct_write_escaped(all->stream, all->unit ? all->unit : "");
    fputs("</p>\n", all->stream);
}

static ogmct_greys around_zero(const ogmct_picture *picture)
{
    ogmct_greys greys = ogmct_fit_greys(picture);
    double reach = ogmct_max(ogmct_max(-greys.low, greys.high), 1e-30);
    return (ogmct_greys){-reach, reach};
}

static ogmct_greys greys_of_cuts(const ogmct_page *page)
{
    const ogmct_picture *cuts = page->exhibits[page->best].cuts;
    ogmct_greys greys = ogmct_fit_greys(cuts);
    for (size_t cut = 1; cut < page->cuts; cut++) {
        ogmct_greys own = ogmct_fit_greys(&cuts[cut]);
        greys = (ogmct_greys){ogmct_min(greys.low, own.low), ogmct_max(greys.high, own.high)};
    }
    return greys;
}

/* Slices stand side by side, and each volume has a row for its three cuts. */
static bool write_cuts(const gallery *all, const ogmct_page *page)
{
    const ogmct_deck *deck = &page->deck;
    ogmct_phrase middle =
        deck->count ? deck->name(deck->context, deck->middle) : (ogmct_phrase){""};
    const char *places[] = {deck->count ? middle.text : NULL,
                            "through the middle row, first slice on top",
                            "through the middle column"};
    bool is_going = true;
    fputs("<div class=\"figures\">\n", all->stream);
    for (size_t i = 0; is_going && i < page->exhibit_count; i++) {
        if (i > 0 && page->cuts > 1)
            fputs("</div>\n<div class=\"figures\">\n", all->stream);
        for (size_t cut = 0; is_going && cut < page->cuts; cut++)
            is_going = write_figure(
                all, &page->exhibits[i].cuts[cut],
                (caption){page->exhibits[i].label, places[cut], cut ? NULL : "sliding"});
    }
    if (page->truth && page->cuts > 1)
        fputs("</div>\n<div class=\"figures trio\">\n", all->stream);
    is_going = is_going && (!page->truth ||
                            write_figure(all, page->truth, (caption){"phantom", NULL, "truth"}));
    fputs("</div>\n", all->stream);
    return is_going;
}

static bool write_deck(const gallery *all, const ogmct_page *page)
{
    const ogmct_deck *deck = &page->deck;
    bool is_going = true;
    fputs("<details class=\"deck\"><summary>More slices</summary><div class=\"figures\">\n",
          all->stream);
    for (size_t index = 0; is_going && index < deck->count; index++) {
        ogmct_phrase name = deck->name(deck->context, index);
        fprintf(all->stream, "<div%s data-name=\"", index == deck->middle ? " hidden" : "");
        ogmct_write_escaped(all->stream, name.text);
        fputs("\">", all->stream);
        for (size_t i = 0; is_going && index != deck->middle && i < page->exhibit_count; i++) {
            ogmct_picture slice;
            is_going = deck->fetch(deck->context, i, index, &slice, all->error) &&
                       write_figure(all, &slice, (caption){page->exhibits[i].label, name.text});
        }
        fputs("</div>\n", all->stream);
    }
    fputs("</div></details>\n", all->stream);
    return is_going;
}

bool ogmct_write_images_section(FILE *stream, const ogmct_page *page, ogmct_error *error)
{
    gallery all = {stream, greys_of_cuts(page), page->unit, error};
    fputs("<h2>Images</h2>\n<div class=\"viewer\">\n", stream);
    write_greys(&all, "Attenuation");
    bool is_written = write_cuts(&all, page) && (page->deck.count < 2 || write_deck(&all, page));
    fputs("</div>\n", stream);
    return is_written;
}

bool ogmct_write_strip_section(FILE *stream, const ogmct_strip *strip, const char *unit,
                               ogmct_error *error)
{
    gallery all = {stream, ogmct_fit_greys(strip->exhibits[strip->chosen].cuts), unit, error};
    ogmct_write_element(stream, "h2", strip->title.text);
    ogmct_write_element(stream, "p", strip->advice);
    fputs("<div class=\"viewer\">\n", stream);
    write_greys(&all, "Attenuation");
    fputs("<div class=\"figures\">\n", stream);
    bool is_going = true;
    for (size_t i = 0; is_going && i < strip->count; i++)
        is_going =
            write_figure(&all, strip->exhibits[i].cuts,
                         (caption){strip->exhibits[i].label, .is_chosen = i == strip->chosen});
    fputs("</div></div>\n", stream);
    return is_going;
}

bool ogmct_write_unexplained_section(FILE *stream, const ogmct_page *page, ogmct_error *error)
{
    if (!page->unexplained || !page->unexplained->values || page->summary->outcome == OGMCT_FITS)
        return true;
    fputs("<h2>What no image explains</h2>\n<p>This is the residual of a binned copy, in the row "
          "that has most. Views run down, and grey is 0. "
          "Traces of the object's edges point to the geometry or to motion, a band of views to a "
          "disturbance at that time, and smooth shading to scatter.</p>\n<div class=\"figures\">\n",
          stream);
    bool is_written = write_figure(&(gallery){stream, around_zero(page->unexplained), NULL, error},
                                   page->unexplained, (caption){"unexplained", "sharpened"});
    fputs("</div>\n", stream);
    return is_written;
}

static bool write_removed(FILE *stream, const ogmct_picture *picture, ogmct_correction correction,
                          ogmct_error *error)
{
    gallery own = {stream, around_zero(picture), NULL, error};
    ogmct_phrase scale =
        ogmct_phrase_of(correction == OGMCT_CORRECTS_METAL ? "white is %.2g of a ray's weight"
                                                           : "white is a line integral of %.2g",
                        own.greys.high);
    return write_figure(&own, picture, (caption){ogmct_correction_name(correction), scale.text});
}

bool ogmct_write_removed_section(FILE *stream, const ogmct_page *page, ogmct_error *error)
{
    bool has_any = false, is_going = true;
    for (ogmct_correction i = 0; is_going && page->removed && i < OGMCT_CORRECTION_COUNT; i++) {
        if (!page->removed[i].values)
            continue;
        if (!has_any)
            fprintf(stream,
                    "<p>This is what each correction took from detector row %zu, if anything. "
                    "Views run down, and "
                    "grey is 0. No part of the object should be seen in air or rings.</p>\n<div "
                    "class=\"figures removed\">\n",
                    page->removed_row);
        has_any = true;
        is_going = write_removed(stream, &page->removed[i], i, error);
    }
    fputs(has_any ? "</div>\n" : "", stream);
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
    gallery all = {stream,
                   around_zero(subtract(page->exhibits[page->best].cuts, page->truth, &difference)),
                   page->unit, error};
    fputs("<h2>Difference from the phantom</h2>\n", stream);
    write_greys(&all, "Image minus phantom");
    fputs("<div class=\"figures\">\n", stream);
    bool is_going = true;
    for (size_t i = 0; is_going && i < page->exhibit_count; i++)
        is_going = write_figure(&all, subtract(page->exhibits[i].cuts, page->truth, &difference),
                                (caption){page->exhibits[i].label});
    fputs("</div>\n", stream);
    free(difference.values);
    return is_going;
}

bool ogmct_write_sinogram_section(FILE *stream, const ogmct_page *page, ogmct_error *error)
{
    if (!page->sinogram)
        return true;
    gallery data = {stream, ogmct_fit_greys(page->sinogram), NULL, error},
            residuals = {stream, around_zero(page->exhibits[page->best].residual), NULL, error};
    fprintf(
        stream,
        "<details><summary>Sinogram and residuals</summary>\n<p>This is %s, as prepared. Views run "
        "down. A residual that is not just noise shows what the model does not explain.</p>\n",
        page->sinogram_row.text);
    write_greys(&data, "Line integrals");
    write_greys(&residuals, "Projected image minus those");
    fputs("<div class=\"figures\">\n", stream);
    bool is_going = write_figure(&data, page->sinogram, (caption){"sinogram"});
    for (size_t i = 0; is_going && i < page->exhibit_count; i++)
        is_going = write_figure(&residuals, page->exhibits[i].residual,
                                (caption){page->exhibits[i].label});
    fputs("</div></details>\n", stream);
    return is_going;
}
