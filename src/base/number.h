/* Numbers as people write them, and as they should read. */
#ifndef OGMCT_BASE_NUMBER_H
#define OGMCT_BASE_NUMBER_H

#include <stdbool.h>

/* Whether all of `text` is one finite decimal number. Its decimal mark is a point or a comma. */
bool ogmct_parse_number(const char *text, double *number);

/* Whether a comma in `text` could as well group thousands, as in 20,000. */
bool ogmct_is_ambiguous_number(const char *text);

typedef struct {
    char text[32];
} ogmct_number_text;

/* The fewest digits that read back as the same double. */
ogmct_number_text ogmct_exact_text(double number);

#endif
