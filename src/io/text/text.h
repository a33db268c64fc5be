/* The one way in for text that people write, however their editor saved it. */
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

/* Reads UTF-8, UTF-16 or UTF-32 and, failing those, Windows-1252, which includes Latin-1. The
 * content is UTF-8. On failure too, `text` is to be released. */
bool ogmct_text_read(ogmct_text *text, const char *path, ogmct_error *error);
void ogmct_text_release(ogmct_text *text);

/* The next line without its ending, or NULL. The caller may change it in place. */
char *ogmct_text_line(ogmct_text *text);

/* Replaces typographic spaces, dashes and quotes with ASCII. File names must be spared this. */
void ogmct_plain_punctuation(char *line);

/* The bytes in the space, plain or typographic, that `text` starts with; else 0. */
size_t ogmct_space_length(const char *text);

/* Cuts the spaces from both ends. */
char *ogmct_trim(char *text);

/* Rejects the line returned last, and is false. */
#define ogmct_reject_line(text, error, ...)                                                        \
    (ogmct_error_set(error, true, __VA_ARGS__),                                                    \
     ogmct_error_prefix(error, "%s:%zu: ", (text)->path, (text)->line), false)

#endif
