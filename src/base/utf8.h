/* Checks on UTF-8, so that text from users stays text wherever it is shown. */
#ifndef OGMCT_BASE_UTF8_H
#define OGMCT_BASE_UTF8_H

#include <stddef.h>

/* The bytes in the character that `text` starts with, or 0 if it is malformed or the end. */
size_t ogmct_utf8_length(const char *text);

/* Replaces control characters and malformed bytes with '?'. */
void ogmct_make_printable(char *text);

#endif
