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
    error->names_setting = false;
    error->setting_at = 0;
    ogmct_make_printable(error->message);
}

void ogmct_error_prefix(ogmct_error *error, const char *format, ...)
{
    char prefix[OGMCT_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(prefix, sizeof prefix, format, arguments);
    va_end(arguments);

    ogmct_error cause = *error;
    ogmct_error_set(error, cause.is_input, "%s%s", prefix, cause.message);
    error->setting_at = cause.setting_at + strlen(prefix);
    error->names_setting = cause.names_setting && error->setting_at < strlen(error->message);
}

void ogmct_error_blame(ogmct_error *error, const char *key)
{
    ogmct_error_prefix(error, "%s: ", key);
    error->names_setting = true;
    error->setting_at = 0;
}
