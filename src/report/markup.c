#include "report/markup.h"

#include "base/numeric.h"
#include "base/utf8.h"

#include <string.h>

void ogmct_write_escaped(FILE *stream, const char *text)
{
    while (*text) {
        char character[5] = "";
        size_t length = ogmct_utf8_length(text);
        length += length == 0;
        memcpy(character, text, length);
        ogmct_make_printable(character);
        if (strchr("<>&\"'", *character))
            fprintf(stream, "&#%d;", *character);
        else
            fputs(character, stream);
        text += length;
    }
}

void ogmct_write_element(FILE *stream, const char *tag, const char *text)
{
    fprintf(stream, "<%s>", tag);
    ogmct_write_escaped(stream, text);
    fprintf(stream, "</%s>\n", tag);
}

/* Okabe and Ito's colours, each with its own dashes so that they differ in grey too. */
void ogmct_write_stroke(FILE *stream, size_t line)
{
    static const char *const colours[] = {"#0072B2", "#D55E00", "#009E73", "#000000",
                                          "#CC79A7", "#E69F00", "#56B4E9"};
    static const char *const dashes[] = {"none", "8 4", "2 3", "12 3 2 3", "4 4", "14 5"};
    fprintf(stream, "fill=\"none\" stroke=\"%s\" stroke-dasharray=\"%s\"",
            colours[line % OGMCT_COUNT(colours)], dashes[line % OGMCT_COUNT(dashes)]);
}

double ogmct_round_step(double rough)
{
    double power = pow(10, floor(log10(rough)));
    return power * (rough > 5 * power ? 10 : rough > 2 * power ? 5 : 2);
}
