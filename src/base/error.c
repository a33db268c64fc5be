#include "base/error.h"

#include "base/utf8.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void ogmct_error_set(ogmct_error *error, bool is_input, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    error->is_input = is_input;
    ogmct_make_printable(error->message);
}

void ogmct_error_prefix(ogmct_error *error, const char *format, ...)
{
    char prefix[OGMCT_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(prefix, sizeof prefix, format, arguments);
    va_end(arguments);

    char cause[OGMCT_MESSAGE_SIZE];
    memcpy(cause, error->message, sizeof cause);
    ogmct_error_set(error, error->is_input, "%s%s", prefix, cause);
}
