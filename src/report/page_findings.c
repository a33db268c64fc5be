#include "report/page_findings.h"

#include "report/markup.h"
#include "report/profile_plot.h"

#include <math.h>

/* Up to this, a residual is taken for noise. */
#define NOISE_ALONE 1.5

static void write_judgement(FILE *stream, const ogmct_summary *summary)
{
    static const char *const kinds[] = {" unknown", "", "", " poor"},
                             *const texts[] = {
                                 "The scan is too small for its geometry to be checked.",
                                 "The data fit the geometry.",
                                 "The data fit the geometry, but for hardening or scatter.",
                                 "The data do not fit this geometry, so do not trust the images."};
    fprintf(stream, "<p class=\"verdict%s\"><strong>%s</strong>", kinds[summary->outcome],
            summary->outcome == OGMCT_UNCHECKED && isnan(summary->fit)
                ? "The fit was not checked: the scan is simulated, or has no noise to go by."
                : texts[summary->outcome]);
}

void ogmct_write_verdict(FILE *stream, const ogmct_summary *summary)
{
    write_judgement(stream, summary);
    if (!isnan(summary->misfit)) {
        fprintf(stream, " The best coarse image leaves %.1f%% of them unexplained",
                100 * summary->misfit);
        if (summary->misfit < 0.9 * summary->misfit_before)
            fprintf(stream, ", against %.1f%% before the calibration",
                    100 * summary->misfit_before);
        fprintf(stream, ". Noise and the grid would leave %.1f%%.", 100 * summary->misfit_expected);
    }
    if (isfinite(summary->fit))
        fprintf(stream, " The residual is %.2g times the noise%s.", summary->fit,
                summary->fit <= NOISE_ALONE ? "" : ", so more than noise is left");
    if (summary->warning_count > 0)
        fprintf(stream, " <strong>See the %s below the images.</strong></p>\n",
                summary->warning_count > 1 ? "warnings" : "warning");
    else
        fputs(" There were no warnings.</p>\n", stream);
}

/* `relation` stands between the value and the unit of length. */
static void write_figure(FILE *stream, const char *name, double value, const char *relation,
                         const char *unit)
{
    fprintf(stream, "<li><strong>%s %.3g%s", name, value, relation);
    ogmct_write_escaped(stream, unit);
    fputs("</strong>", stream);
}

void ogmct_write_quality(FILE *stream, const ogmct_page *page)
{
    const ogmct_quality *quality = &page->summary->quality;
    if (!isfinite(quality->noise))
        return;
    fputs("<h2>Noise and resolution</h2>\n<p>These are measured from the data of the middle slice, "
          "with no penalty. An image may look smoother and sharper than this, but fainter or finer "
          "detail in it rests on the penalty.</p>\n<ul>\n",
          stream);
    write_figure(stream, "Noise:", quality->noise, " per ", page->unit);
    fputs(", the standard deviation of a pixel in a plain FBP.\n", stream);
    if (isfinite(quality->resolution)) {
        write_figure(stream, "Resolution:", quality->resolution, " ", page->unit);
        fputs(", half of the finest period at which the even and the odd views agree.\n", stream);
    }
    if (isfinite(quality->least_contrast)) {
        write_figure(stream, "Least contrast:", quality->least_contrast, " per ", page->unit);
        fprintf(stream, ", for a spot %.3g ", quality->spot_width);
        ogmct_write_escaped(stream, page->unit);
        fputs(" wide to stand five deviations above the noise.\n", stream);
    }
    fputs("</ul>\n", stream);
}

static void write_geometry(FILE *stream, const ogmct_summary *summary)
{
    fprintf(stream, "<li>The axis is at column %g, %s.\n", summary->center,
            summary->corrections[OGMCT_CORRECTS_CENTER] ? "as found from the data"
                                                        : "as the settings have it");
    if (summary->tilt != 0)
        fprintf(stream, "<li>The detector's tilt of %g&deg; was undone.\n", summary->tilt);
    if (summary->slant != 0)
        fprintf(stream, "<li>The detector's slant of %g&deg; was undone.\n", summary->slant);
    if (summary->corrections[OGMCT_CORRECTS_RANGE])
        fprintf(stream, "<li>The scan covers %g&deg;, as found from the data.\n",
                summary->angle_range);
    if (summary->corrections[OGMCT_CORRECTS_DIRECTION])
        fputs("<li>The scan turns against its angles.\n", stream);
    if (summary->axis_tilt != 0)
        fprintf(stream, "<li>The central ray is %g&deg; from square to the axis.\n",
                summary->axis_tilt);
    if (summary->shift_degrees > 0)
        fprintf(stream, "<li>The angles were off by %.2g&deg; rms, and were corrected.\n",
                summary->shift_degrees);
    if (summary->shift_columns + summary->shift_rows > 0)
        fprintf(
            stream,
            "<li>The views had moved, by %.2g columns and %.2g rows rms, and were moved back.\n",
            summary->shift_columns, summary->shift_rows);
}

/* An offset of a line integral is about that part of the beam. */
static void write_corrections(FILE *stream, const ogmct_summary *summary)
{
    static const char *const plain[OGMCT_CORRECTION_COUNT] = {
        [OGMCT_CORRECTS_FRAMES] = "Dark or empty frames were left out.",
        [OGMCT_CORRECTS_DEAD_PIXELS] = "Dead or defective pixels were left out.",
        [OGMCT_CORRECTS_OUTLIERS] = "Stray hits were left out.",
        [OGMCT_CORRECTS_LAG] = "What the detector's lag had carried into later views was put back.",
        [OGMCT_CORRECTS_GAPS] = "The gaps between the detector's chips were put back in.",
        [OGMCT_CORRECTS_PHASE] = "The phase was retrieved, which blurs each view.",
        [OGMCT_CORRECTS_STARVATION] = "Rays that counted few photons were pooled.",
        [OGMCT_CORRECTS_METAL] = "The steep edges of a metal's shadow were trusted less."};
    for (ogmct_correction i = 0; i < OGMCT_CORRECTION_COUNT; i++)
        if (summary->corrections[i] && plain[i])
            fprintf(stream, "<li>%s\n", plain[i]);
    if (summary->air > 0)
        fprintf(stream, "<li>The beam differed from the flats by %.2g%% rms, and was levelled.\n",
                100 * summary->air);
    else if (summary->corrections[OGMCT_CORRECTS_AIR])
        fputs("<li>Each view was levelled on the columns that prepare.air names.\n", stream);
    if (summary->rings > 0)
        fprintf(
            stream,
            "<li>The detector's pixels were off by %.2g%% rms, which would make rings. That was "
            "taken out.\n",
            100 * summary->rings);
    else if (summary->corrections[OGMCT_CORRECTS_RINGS])
        fputs("<li>A few rows had offsets that would make rings. Those were taken out.\n", stream);
    if (summary->hardening != 0)
        fprintf(stream,
                "<li>Beam hardening was corrected: each line integral y became y + %.3g y&sup2;.\n",
                summary->hardening);
    else if (summary->corrections[OGMCT_CORRECTS_HARDENING])
        fputs("<li>Beam hardening was corrected by the polynomial that was given.\n", stream);
    if (summary->margin > 0)
        fprintf(stream,
                "<li>The object is wider than the image, so %g more pixels were solved for on each "
                "side.\n",
                summary->margin);
}

void ogmct_write_findings(FILE *stream, const ogmct_page *page)
{
    const ogmct_summary *summary = page->summary;
    fputs("<h2>Found and corrected</h2>\n<ul>\n", stream);
    write_geometry(stream, summary);
    write_corrections(stream, summary);
    fprintf(stream,
            "<li>The penalty has the strength &beta; = %.4g, and takes steps above &delta; = %.3g "
            "for edges.\n</ul>\n",
            summary->beta, summary->delta);
    if (!page->shifts)
        return;
    fputs("<div class=\"plots\">", stream);
    ogmct_shift_plot(stream, page->shifts);
    fputs("</div>\n", stream);
}
