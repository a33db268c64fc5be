/* What the report says in words: whether the data fit, how good they are, and what was found and
 * corrected. */
#ifndef OGMCT_REPORT_PAGE_FINDINGS_H
#define OGMCT_REPORT_PAGE_FINDINGS_H

#include "report/page.h"

void ogmct_write_verdict(FILE *stream, const ogmct_summary *summary);
void ogmct_write_quality(FILE *stream, const ogmct_page *page);
void ogmct_write_findings(FILE *stream, const ogmct_page *page);

#endif
