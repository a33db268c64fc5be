/* The one way in for text that people write. It is UTF-8, with any line endings. */
#ifndef OGMCT_IO_TEXT_TEXT_H
#define OGMCT_IO_TEXT_TEXT_H

#include "base/error.h"

#include <stddef.h>

enum { OGMCT_LARGEST_TEXT = 256 << 20 };

typedef struct {
    const char *path; /* borrowed */
    char *content, *rest;
    size_t line; /* the number of the line returned last, from 1 */
} ogmct_text;

/* A comment may hold any bytes, so whoever finds the comments checks the rest with
 * ogmct_check_utf8. On failure too, `text` is to be released. */
bool ogmct_text_read(ogmct_text *text, const char *path, ogmct_error *error);
void ogmct_text_release(ogmct_text *text);

/* For a vendor's file that has just been read. Bytes that the encoding lacks are dropped. */
bool ogmct_text_convert(ogmct_text *text, const char *encoding, ogmct_error *error);

bool ogmct_check_utf8(const char *bytes, ogmct_error *error);

/* The next line without its ending, or NULL. The caller may change it in place. */
char *ogmct_text_line(ogmct_text *text);

/* Replaces typographic spaces, dashes and quotes with ASCII. File names must be spared this. */
void ogmct_plain_punctuation(char *line);

/* The bytes in the space, plain or typographic, that `text` starts with; else 0. */
size_t ogmct_space_length(const char *text);

/* Cuts the spaces from both ends. */
char *ogmct_trim(char *text);

#endif
