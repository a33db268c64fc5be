#include "report/page.h"

#include "report/config_listing.h"
#include "report/markup.h"
#include "report/page_figures.h"
#include "report/page_findings.h"
#include "report/profile_plot.h"

#include <math.h>
#include <string.h>

static const char style[] = {
#include "page.css.inc"
};

static const char script[] = {
#include "page.js.inc"
};

static void write_heading(FILE *stream, const ogmct_page *page)
{
    fprintf(stream,
            "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n"
            "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
            "<style>\n%s</style>\n",
            style);
    ogmct_write_element(stream, "title", page->title);
    ogmct_write_element(stream, "h1", page->title);
    if (page->caveat)
        ogmct_write_element(stream, "p", page->caveat);
}

static void write_warnings(FILE *stream, const ogmct_summary *summary)
{
    if (summary->warning_count == 0)
        return;
    fputs("<h2>Warnings</h2>\n<ul class=\"warnings\">\n", stream);
    for (size_t i = 0; i < summary->warning_count; i++)
        ogmct_write_element(stream, "li", summary->warnings[i]);
    fputs("</ul>\n", stream);
}

static void write_full_run(FILE *stream, const ogmct_page *page)
{
    if (!page->command)
        return;
    fputs("<h2>The full run</h2>\n", stream);
    ogmct_write_element(stream, "p", page->forecast);
    ogmct_write_element(stream, "pre", page->command);
}

static void write_results(FILE *stream, const ogmct_summary *summary)
{
    fputs("<div class=\"wide\"><table>\n<thead><tr><th>method<th>iterations<th>seconds<th>cost"
          "<th>error<th>stop</thead>\n",
          stream);
    for (const ogmct_figures *result = summary->results;
         result < summary->results + summary->result_count; result++) {
        fputs("<tr><th>", stream);
        ogmct_write_escaped(stream, result->method);
        fprintf(stream, "<td>%zu<td>%.2f<td>%.8g<td>", result->iterations, result->seconds,
                result->cost);
        if (!isnan(result->error))
            fprintf(stream, "%.2f%%", 100 * result->error);
        fprintf(stream, "<td>%s\n", result->stop);
    }
    fputs("</table></div>\n", stream);
}

static void write_convergence(FILE *stream, const ogmct_page *page)
{
    if (!page->convergence)
        return;
    fputs("<h2>Convergence</h2>\n<p>The cost f is the misfit to the data plus a penalty on "
          "roughness. Each curve shows how far a method still is above the least cost, f*, so one "
          "that falls sooner is faster. A lower cost need not be a lower error: the image of least "
          "cost still has some of the noise and some of the penalty's smoothing, and a method may "
          "pass nearer to the object on its way there.</p>\n",
          stream);
    write_results(stream, page->summary);
    fputs("<div class=\"plots\">", stream);
    ogmct_convergence_panel(stream, page->convergence, false);
    ogmct_convergence_panel(stream, page->convergence, true);
    fputs("</div>\n<p class=\"default\">", stream);
    ogmct_explain_minimum(stream, page->convergence);
    fputs("</p>\n", stream);
}

static void write_profile(FILE *stream, const ogmct_page *page)
{
    fputs("<details><summary>Profile along the middle row</summary>\n<div class=\"plots\">",
          stream);
    ogmct_profile_plot(stream, page->exhibits, page->exhibit_count, page->truth, page->unit);
    fputs("</div></details>\n", stream);
}

static void write_ending(FILE *stream, const ogmct_page *page)
{
    const ogmct_summary *summary = page->summary;
    fputs("<details><summary>Settings</summary>\n<p>Those in grey are defaults.</p>\n", stream);
    ogmct_config_write_table(stream, page->settings);
    fprintf(stream, "</details>\n<p class=\"default\">ogmct %s, on ", summary->version);
    ogmct_write_escaped(stream, strcmp(summary->device, "cpu") == 0 ? "the CPU" : summary->device);
    fprintf(stream, ", with the %s kernel on %d threads", summary->kernel, summary->threads);
    if (summary->slabs > 1)
        fprintf(stream, summary->ranks > 1 ? " in each of %zu ranks" : ", in %zu slabs",
                summary->slabs);
    fprintf(stream, ".</p>\n<script>\n%s</script>\n</html>\n", script);
}

bool ogmct_write_page(FILE *stream, const void *content, ogmct_error *error)
{
    const ogmct_page *page = content;
    write_heading(stream, page);
    ogmct_write_verdict(stream, page->summary);
    if (!ogmct_write_images_section(stream, page, error))
        return false;
    write_warnings(stream, page->summary);
    if (!ogmct_write_unexplained_section(stream, page, error))
        return false;
    ogmct_write_quality(stream, page);
    ogmct_write_findings(stream, page);
    if (!ogmct_write_removed_section(stream, page, error))
        return false;
    for (size_t i = 0; i < page->strip_count; i++)
        if (!ogmct_write_strip_section(stream, &page->strips[i], page->unit, error))
            return false;
    write_full_run(stream, page);
    write_convergence(stream, page);
    if (!ogmct_write_differences_section(stream, page, error) ||
        !ogmct_write_sinogram_section(stream, page, error))
        return false;
    write_profile(stream, page);
    write_ending(stream, page);
    return true;
}
