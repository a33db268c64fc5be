/* The scans of a batch, as a page and as a table. */
#ifndef OGMCT_REPORT_BATCH_PAGE_H
#define OGMCT_REPORT_BATCH_PAGE_H

#include "base/phrase.h"
#include "report/picture.h"
#include "report/summary.h"

typedef struct {
    ogmct_judgement outcome;
    double center;
    size_t warning_count;
    ogmct_phrase label; /* of the image that is shown */
} ogmct_scan_facts;

typedef struct {
    const char *scan;
    char *name;                    /* of its folder */
    char *failure;                 /* NULL unless it has failed */
    const ogmct_scan_facts *facts; /* NULL unless it is finished */
} ogmct_batch_row;

typedef struct {
    const ogmct_batch_row *rows;
    size_t count;
    bool has_reports; /* and PNGs */
    bool is_settled;  /* those are all on the grey scale */
    ogmct_greys greys;
    const char *unit;
} ogmct_batch_page;

/* An ogmct_writer for an ogmct_batch_page. It lies beside the scans' folders, and links to them. */
bool ogmct_write_batch_page(FILE *stream, const void *page, ogmct_error *error);

void ogmct_batch_table(FILE *stream, const ogmct_batch_row *rows, size_t count);

#endif
