/* Text inside XML. */
#ifndef OGMCT_REPORT_MARKUP_H
#define OGMCT_REPORT_MARKUP_H

#include <stdio.h>

/* Writes printable text so that it stays text, in an element or in a quoted attribute. */
static inline void ogmct_write_escaped(FILE *stream, const char *text)
{
    for (; *text; text++) {
        if (*text == '<' || *text == '>' || *text == '&' || *text == '"' || *text == '\'')
            fprintf(stream, "&#%d;", *text);
        else
            fputc(*text, stream);
    }
}

#endif
