#include "base/number.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char digits[] = "0123456789";

bool ogmct_parse_number(const char *text, double *number)
{
    char copy[128];
    size_t length = strlen(text);
    if (length == 0 || length >= sizeof copy || strspn(text, "0123456789+-.,eE") != length)
        return false;
    memcpy(copy, text, length + 1);
    char *comma = strchr(copy, ','), *end;
    if (comma)
        *comma = '.';
    *number = strtod(copy, &end);
    return *end == '\0' && isfinite(*number);
}

bool ogmct_is_ambiguous_number(const char *text)
{
    text += *text == '-' || *text == '+';
    size_t whole = strspn(text, digits);
    return whole >= 1 && whole <= 3 && text[0] != '0' && text[whole] == ',' &&
           strspn(text + whole + 1, digits) == 3 && text[whole + 4] == '\0';
}

ogmct_number_text ogmct_exact_text(double number)
{
    ogmct_number_text written;
    for (int precision = 15; precision <= 17; precision++) {
        snprintf(written.text, sizeof written.text, "%.*g", precision, number);
        if (strtod(written.text, NULL) == number)
            break;
    }
    return written;
}
