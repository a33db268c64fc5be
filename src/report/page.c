#include "report/page.h"

#include "report/markup.h"
#include "report/page_figures.h"
#include "report/profile_plot.h"

#include <math.h>

static const char head[] =
    "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n"
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
    "<style>\n"
    "body{font:16px/1.45 Helvetica,Arial,sans-serif;color:#1a1a1a;background:#fff;"
    "max-width:76rem;margin:0 auto;padding:1rem}\n"
    "h1{font-size:1.5rem;margin-bottom:0}\n"
    "h1,li,p,td{overflow-wrap:anywhere}\n"
    "h2{font-size:1.2rem;margin:2rem 0 .5rem;border-bottom:1px solid #ccc}\n"
    "h3{font-size:1rem;font-weight:normal;color:#555}\n"
    ".figures{display:grid;gap:1rem;"
    "grid-template-columns:repeat(auto-fill,minmax(min(100%,19rem),1fr))}\n"
    "figure{margin:0}\n"
    "img{display:block;width:100%;image-rendering:pixelated}\n"
    "figcaption{padding-top:.3rem}\n"
    ".bar{float:right;border-top:3px solid;font-size:.8rem;white-space:nowrap;"
    "display:flex;justify-content:flex-end}\n"
    ".greys{margin:.4rem 0}\n"
    ".greys i{display:inline-block;width:5rem;height:.8rem;border:1px solid #888;"
    "background:linear-gradient(90deg,#000,#fff)}\n"
    ".wide{overflow-x:auto}\n"
    ".wide svg{width:100%;min-width:42rem;max-width:60rem;height:auto}\n"
    ".wide td{text-align:right;white-space:nowrap}\n"
    "table{border-collapse:collapse}\n"
    "th,td{padding:.15rem .8rem .15rem 0;text-align:left;vertical-align:top;"
    "border-bottom:1px solid #eee}\n"
    ".wide thead th+th{text-align:right}\n"
    "tbody th{font-weight:normal}\n"
    ".warnings{background:#fff4e0;border-left:4px solid #d55e00;padding:.5rem 1rem .5rem 2rem}\n"
    ".default{color:#666}\n"
    "mark{background:#dcecf8;padding:0 .3rem;white-space:nowrap}\n"
    "</style>\n";

static void write_heading(FILE *stream, const ogmct_page *page)
{
    const ogmct_summary *summary = page->summary;
    fprintf(stream, "%s<title>", head);
    ogmct_write_escaped(stream, page->title);
    fputs("</title>\n<h1>", stream);
    ogmct_write_escaped(stream, page->title);
    fprintf(stream, "</h1>\n<p>ogmct %s, with the %s kernel on %d threads", summary->version,
            summary->kernel, summary->threads);
    if (summary->slabs > 1)
        fprintf(stream, summary->ranks > 1 ? " in each of %zu ranks" : ", in %zu slabs",
                summary->slabs);
    fputs(".</p>\n", stream);
}

static void write_results(FILE *stream, const ogmct_summary *summary)
{
    fputs("<div "
          "class=\"wide\"><table>\n<thead><tr><th>method<th>iterations<th>seconds<th>cost<th>error<"
          "th>stop</thead>\n",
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

static void write_warnings(FILE *stream, const ogmct_summary *summary)
{
    fputs(summary->warning_count ? "<h2>Warnings</h2>\n<ul class=\"warnings\">\n"
                                 : "<p>There were no warnings.</p>\n",
          stream);
    for (size_t i = 0; i < summary->warning_count; i++) {
        fputs("<li>", stream);
        ogmct_write_escaped(stream, summary->warnings[i]);
        fputs(i + 1 < summary->warning_count ? "\n" : "\n</ul>\n", stream);
    }
}

static void write_fit(FILE *stream, const ogmct_page *page)
{
    const ogmct_summary *summary = page->summary;
    if (isnan(summary->fit))
        return;
    fprintf(stream,
            "<h2>Fit</h2>\n<p>The fit is %.2f: the residual over what noise alone would leave.",
            summary->fit);
    if (!isnan(summary->misfit))
        fprintf(stream, " Of a binned copy of the data, no image in this geometry explains %.1f%%",
                100 * summary->misfit);
    if (!isnan(summary->misfit))
        fprintf(stream,
                summary->misfit_before == summary->misfit ? "."
                                                          : "; before the calibration, %.1f%%.",
                100 * summary->misfit_before);
    fprintf(
        stream,
        "</p>\n<p>The axis is at column %g, with a tilt of %g&deg;, and the scan turns %s.</p>\n",
        summary->center, summary->tilt,
        summary->is_reversed ? "against its angles" : "as its angles say");
    if (summary->rings > 0)
        fprintf(stream,
                "<p>Offsets of %.2g rms, which would make rings, were taken from the line "
                "integrals.</p>\n",
                summary->rings);
    if (summary->air > 0)
        fprintf(stream, "<p>The beam was levelled, by %.2g rms in the line integrals.</p>\n",
                summary->air);
    if (!page->shifts)
        return;
    fputs("<div class=\"wide\">", stream);
    ogmct_shift_plot(stream, page->shifts);
    fputs("</div>\n", stream);
}

static void write_settings(FILE *stream, const ogmct_settings *settings)
{
    fputs("<h2>Settings</h2>\n<p>Those in grey are defaults.</p>\n<table>\n", stream);
    for (ogmct_key key = 0; ogmct_is_run_key(key); key++) {
        if (!ogmct_text_of(settings, key))
            continue;
        bool is_automatic = settings->of[key].is_automatic;
        fprintf(stream, "<tr%s><th>%s<td>",
                is_automatic || ogmct_is_given(settings, key) ? "" : " class=\"default\"",
                ogmct_key_info_of(key)->name);
        ogmct_write_escaped(stream, ogmct_text_of(settings, key));
        fputs(is_automatic ? " <mark>automatic</mark>\n" : "\n", stream);
    }
    fputs("</table>\n", stream);
}

bool ogmct_write_page(FILE *stream, const void *content, ogmct_error *error)
{
    const ogmct_page *page = content;
    write_heading(stream, page);
    write_results(stream, page->summary);
    write_warnings(stream, page->summary);
    if (!ogmct_write_images_section(stream, page, error) ||
        !ogmct_write_differences_section(stream, page, error))
        return false;
    write_fit(stream, page);
    fputs("<h2>Profile along the middle row</h2>\n<div class=\"wide\">", stream);
    ogmct_profile_plot(stream, page->exhibits, page->summary->result_count, page->truth,
                       ogmct_text_of(page->settings, OGMCT_GEOMETRY_UNIT));
    fputs("</div>\n", stream);
    if (!ogmct_write_sinogram_section(stream, page, error))
        return false;
    fputs("<h2>Convergence</h2>\n<div class=\"wide\">", stream);
    if (!ogmct_convergence_plot(stream, page->convergence, error))
        return false;
    fputs("</div>\n", stream);
    write_settings(stream, page->settings);
    fputs("</html>\n", stream);
    return true;
}
