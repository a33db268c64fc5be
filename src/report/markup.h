/* What the SVG and HTML writers share. */
#ifndef OGMCT_REPORT_MARKUP_H
#define OGMCT_REPORT_MARKUP_H

#include <stdio.h>

/* Writes any text so that it stays text, in an element or in a quoted attribute. Control characters
 * and malformed bytes become '?'. */
void ogmct_write_escaped(FILE *stream, const char *text);

/* An element that holds only that text. */
void ogmct_write_element(FILE *stream, const char *tag, const char *text);

/* The attributes of the line of that number in a plot. */
void ogmct_write_stroke(FILE *stream, size_t line);

/* The least of 1, 2 or 5 times a power of ten that is above `rough`. */
double ogmct_round_step(double rough);

#endif
