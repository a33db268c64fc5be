/* report.html: one file, which needs no network. Its script only adds the sliders. */
#ifndef OGMCT_REPORT_PAGE_H
#define OGMCT_REPORT_PAGE_H

#include "base/phrase.h"
#include "report/convergence_plot.h"
#include "report/picture.h"
#include "report/summary.h"

struct ogmct_settings;

/* Slices to slide through. They are fetched one at a time, so that they take no memory. */
typedef struct {
    size_t count, middle; /* the second is the one that the exhibits have */
    void *context;
    ogmct_phrase (*name)(void *context, size_t index);
    /* The picture is valid until the next call. */
    bool (*fetch)(void *context, size_t exhibit, size_t index, ogmct_picture *picture,
                  ogmct_error *error);
} ogmct_deck;

/* One part of an image, under several values of a setting. */
typedef struct {
    ogmct_phrase title;
    const char *advice;
    const ogmct_exhibit *exhibits;
    size_t count, chosen;
} ogmct_strip;

/* Whatever may be NULL or 0 is then left off the page. */
typedef struct {
    const char *title, *unit;
    const ogmct_summary *summary;
    const struct ogmct_settings *settings;
    const ogmct_exhibit *exhibits;
    size_t exhibit_count,
        best;    /* the best sets the grey scales, which a noisy one would wash out */
    size_t cuts; /* 1 or 3 */
    ogmct_deck deck;
    const ogmct_picture *truth;       /* the phantom's middle slice */
    const ogmct_picture *shifts;      /* as ogmct_shift_plot takes them */
    const ogmct_picture *unexplained; /* of a scan that does not fit; it may have no values */
                                      /* Of a run. */
    const ogmct_convergence *convergence;
    const ogmct_picture *sinogram;
    ogmct_phrase sinogram_row;
    const ogmct_picture *removed; /* by each correction from one raw row; some have no values */
    size_t removed_row;
    /* Of a preview: what it leaves out, and what the full run takes. */
    const char *caveat, *forecast, *command;
    const ogmct_strip *strips;
    size_t strip_count;
} ogmct_page;

/* An ogmct_writer for an ogmct_page. */
bool ogmct_write_page(FILE *stream, const void *page, ogmct_error *error);

#endif
