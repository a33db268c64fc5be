#include "base/phrase.h"

#include <stdarg.h>
#include <stdio.h>

ogmct_phrase ogmct_phrase_of(const char *format, ...)
{
    ogmct_phrase phrase;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(phrase.text, sizeof phrase.text, format, arguments);
    va_end(arguments);
    return phrase;
}
