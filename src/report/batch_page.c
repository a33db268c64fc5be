#include "report/batch_page.h"

#include "base/utf8.h"
#include "report/markup.h"

#include <ctype.h>
#include <string.h>

static const char style[] = {
#include "page.css.inc"
};

static const char *state_of(const ogmct_batch_row *row)
{
    static const char *const outcomes[] = {[OGMCT_UNCHECKED] = "done",
                                           [OGMCT_FITS] = "fits",
                                           [OGMCT_FITS_BUT_FOR_HARDENING] =
                                               "fits, but for hardening",
                                           [OGMCT_DOES_NOT_FIT] = "does not fit"};
    return row->failure ? "failed" : row->facts ? outcomes[row->facts->outcome] : "not done yet";
}

/* Percent-encoded, so that any name is only a path. */
static void write_url(FILE *stream, const char *folder, const char *stem, const char *ending)
{
    for (const unsigned char *at = (const unsigned char *)folder; *at; at++)
        fprintf(stream, isalnum(*at) || strchr("-_.", *at) ? "%c" : "%%%02X", *at);
    fputc('/', stream);
    ogmct_write_escaped(stream, stem);
    fputs(ending, stream);
}

static void write_name(FILE *stream, const ogmct_batch_page *page, const ogmct_batch_row *row)
{
    if (row->facts) {
        fputs("<a href=\"", stream);
        write_url(stream, row->name, page->has_reports ? "report" : "summary",
                  page->has_reports ? ".html\">" : ".json\">");
    }
    ogmct_write_escaped(stream, row->name);
    fputs(row->facts ? "</a>" : "", stream);
}

static void write_overview(FILE *stream, const ogmct_batch_page *page)
{
    size_t finished = 0, failed = 0, poor = 0;
    for (const ogmct_batch_row *row = page->rows; row < page->rows + page->count; row++) {
        finished += row->facts != NULL;
        failed += row->failure != NULL;
        poor += row->facts && row->facts->outcome == OGMCT_DOES_NOT_FIT;
    }
    fprintf(stream, "<p class=\"verdict%s\"><strong>Finished: %zu of %zu.</strong>",
            failed + poor > 0        ? " poor"
            : finished < page->count ? " unknown"
                                     : "",
            finished, page->count);
    if (failed > 0)
        fprintf(stream, " Failed: %zu.", failed);
    if (poor > 0)
        fprintf(stream, " With data that do not fit their geometry: %zu.", poor);
    fputs("</p>\n", stream);
}

static void write_figure(FILE *stream, const ogmct_batch_page *page, const ogmct_batch_row *row)
{
    fputs("<figure><div class=\"frame\"><img loading=\"lazy\" alt=\"the middle slice\" src=\"",
          stream);
    write_url(stream, row->name, row->facts->label.text, ".png");
    fputs("\"></div><figcaption>", stream);
    write_name(stream, page, row);
    fputs("</figcaption></figure>\n", stream);
}

static void write_figures(FILE *stream, const ogmct_batch_page *page)
{
    fputs("<h2>Middle slices</h2>\n<p class=\"greys\">", stream);
    if (page->is_settled) {
        fprintf(stream, "All on one grey scale: %.3g <i></i> %.3g per ", page->greys.low,
                page->greys.high);
        ogmct_write_escaped(stream, page->unit);
    } else {
        fputs("They are put on one grey scale when the batch ends.", stream);
    }
    fputs("</p>\n<div class=\"figures\">\n", stream);
    for (const ogmct_batch_row *row = page->rows; row < page->rows + page->count; row++)
        if (row->facts)
            write_figure(stream, page, row);
    fputs("</div>\n", stream);
}

static void write_row(FILE *stream, const ogmct_batch_page *page, const ogmct_batch_row *row)
{
    fputs("<tr><th>", stream);
    write_name(stream, page, row);
    ogmct_write_element(stream, "td", row->scan);
    ogmct_write_element(stream, "td", state_of(row));
    if (row->facts)
        fprintf(stream, "<td>%.2f<td>%zu\n", row->facts->center, row->facts->warning_count);
    else
        fputs("<td><td>\n", stream);
}

static void write_failures(FILE *stream, const ogmct_batch_page *page)
{
    for (const ogmct_batch_row *row = page->rows; row < page->rows + page->count; row++)
        if (row->failure) {
            fputs("<p class=\"verdict poor\">", stream);
            ogmct_write_element(stream, "strong", row->name);
            fputs(" failed: ", stream);
            ogmct_write_escaped(stream, row->failure);
            fputs("</p>\n", stream);
        }
}

bool ogmct_write_batch_page(FILE *stream, const void *content, ogmct_error *error)
{
    (void)error;
    const ogmct_batch_page *page = content;
    fprintf(stream,
            "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n"
            "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
            "<style>\n%s</style>\n<title>Batch</title>\n<h1>Batch</h1>\n",
            style);
    write_overview(stream, page);
    write_failures(stream, page);
    if (page->has_reports && page->greys.low <= page->greys.high)
        write_figures(stream, page);
    fputs("<h2>Scans</h2>\n<table>\n<thead><tr><th>folder<th>scan<th>result<th>centre<th>warnings</"
          "thead>\n",
          stream);
    for (const ogmct_batch_row *row = page->rows; row < page->rows + page->count; row++)
        write_row(stream, page, row);
    fputs("</table>\n</html>\n", stream);
    return true;
}

void ogmct_batch_table(FILE *stream, const ogmct_batch_row *rows, size_t count)
{
    int width = 10;
    for (size_t i = 0; i < count; i++)
        width = (int)strlen(rows[i].name) > width ? (int)strlen(rows[i].name) : width;
    fprintf(stream, "%-*s %8s %8s  %s\n", width, "scan", "centre", "warnings", "result");
    for (const ogmct_batch_row *row = rows; row < rows + count; row++) {
        ogmct_phrase name = ogmct_phrase_of("%s", row->name),
                     figures = row->facts ? ogmct_phrase_of("%8.2f %8zu", row->facts->center,
                                                            row->facts->warning_count)
                                          : ogmct_phrase_of("%8s %8s", "-", "-");
        ogmct_make_printable(name.text);
        fprintf(stream, "%-*s %s  %s\n", width, name.text, figures.text, state_of(row));
    }
}
