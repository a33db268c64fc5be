/* report.html: one file, which needs no network and no script. */
#ifndef OGMCT_REPORT_PAGE_H
#define OGMCT_REPORT_PAGE_H

#include "report/convergence_plot.h"
#include "report/picture.h"
#include "report/summary.h"
#include "settings/settings.h"

typedef struct {
    const char *title;
    const ogmct_summary *summary;
    const ogmct_settings *settings;
    const ogmct_convergence *convergence;
    const ogmct_exhibit *exhibits; /* one for each of the summary's results */
    size_t cuts;                   /* 1 or 3 */
    const ogmct_picture *truth;    /* the phantom's middle slice, or NULL */
    const ogmct_picture *sinogram;
    size_t slice, row;           /* which those are */
    const ogmct_picture *shifts; /* as ogmct_shift_plot takes them, or NULL */
} ogmct_page;

/* An ogmct_writer for an ogmct_page. */
bool ogmct_write_page(FILE *stream, const void *page, ogmct_error *error);

#endif
