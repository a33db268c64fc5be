/* The report's sections of pictures. */
#ifndef OGMCT_REPORT_PAGE_FIGURES_H
#define OGMCT_REPORT_PAGE_FIGURES_H

#include "report/page.h"

bool ogmct_write_images_section(FILE *stream, const ogmct_page *page, ogmct_error *error);
bool ogmct_write_strip_section(FILE *stream, const ogmct_strip *strip, const char *unit,
                               ogmct_error *error);
bool ogmct_write_unexplained_section(FILE *stream, const ogmct_page *page, ogmct_error *error);
bool ogmct_write_removed_section(FILE *stream, const ogmct_page *page, ogmct_error *error);
bool ogmct_write_differences_section(FILE *stream, const ogmct_page *page, ogmct_error *error);
bool ogmct_write_sinogram_section(FILE *stream, const ogmct_page *page, ogmct_error *error);

#endif
