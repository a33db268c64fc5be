#include "io/text/text.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/utf8.h"
#include "io/system/file.h"

#include <iconv.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define HOW_TO_SAVE "save the file as UTF-8 (in Excel, as CSV UTF-8)"

/* Enough to tell text from other data before reading all of a large file. */
enum { HEAD_SIZE = 4096 };

static bool reject_encoding(const ogmct_text *text, ogmct_error *error)
{
    return ogmct_reject(error, "%s: this is not a text file in UTF-8; " HOW_TO_SAVE, text->path);
}

static bool read_content(ogmct_text *text, int file, size_t size, ogmct_error *error)
{
    char head[HEAD_SIZE + 1] = {0};
    if (!ogmct_read_at(file, text->path, 0, ogmct_min_size(size, HEAD_SIZE), head, error))
        return false;
    if (size > HEAD_SIZE && strlen(head) < HEAD_SIZE)
        return reject_encoding(text, error);
    if (size > OGMCT_LARGEST_TEXT)
        return ogmct_reject(error, "%s: a text file may have at most %d MiB", text->path,
                            OGMCT_LARGEST_TEXT >> 20);
    text->rest = text->content = ogmct_allocate(size + 1, 1, error);
    if (!text->content || !ogmct_read_at(file, text->path, 0, size, text->content, error))
        return false;
    /* Old DOS editors end a file with Ctrl-Z, and some writers pad it with zeros. */
    while (size > 0 && (text->content[size - 1] == '\x1A' || text->content[size - 1] == '\0'))
        text->content[--size] = '\0';
    return strlen(text->content) == size || reject_encoding(text, error);
}

bool ogmct_text_read(ogmct_text *text, const char *path, ogmct_error *error)
{
    *text = (ogmct_text){.path = path};
    size_t size;
    int file = ogmct_open_file(path, &size, error);
    if (file < 0)
        return false;
    bool is_read = read_content(text, file, size, error);
    close(file);
    return is_read;
}

bool ogmct_text_convert(ogmct_text *text, const char *encoding, ogmct_error *error)
{
    size_t size = strlen(text->content), room = 3 * size;
    char *converted = ogmct_allocate(room + 1, 1, error), *in = text->content, *out = converted;
    if (!converted)
        return false;
    iconv_t converter = iconv_open("UTF-8//IGNORE", encoding);
    bool is_known = (intptr_t)converter != -1;
    if (is_known) {
        iconv(converter, &in, &size, &out, &room);
        iconv_close(converter);
    }
    free(text->content);
    text->rest = text->content = converted;
    return is_known || ogmct_fail(error, "%s: this system cannot read %s", text->path, encoding);
}

bool ogmct_check_utf8(const char *bytes, ogmct_error *error)
{
    for (size_t length; (length = ogmct_utf8_length(bytes)) > 0;)
        bytes += length;
    return !*bytes ||
           ogmct_reject(error, "the byte 0x%02X is not UTF-8; " HOW_TO_SAVE, (unsigned char)*bytes);
}

void ogmct_text_release(ogmct_text *text)
{
    free(text->content);
}

char *ogmct_text_line(ogmct_text *text)
{
    if (*text->rest == '\0')
        return NULL;
    char *line = text->rest, *end = line + strcspn(line, "\r\n");
    /* A line ends in LF, in CR, or in LF after CRs, which repeated conversions pile up. */
    size_t returns = *end == '\r' && end[1] == '\r' && end[2] == '\n' ? 2 : *end == '\r';
    text->rest = end + returns + (end[returns] == '\n');
    *end = '\0';
    text->line++;
    /* A byte-order mark may start any line, where files were joined. */
    return strncmp(line, "\uFEFF", 3) == 0 ? line + 3 : line;
}

static const struct {
    const char *typographic;
    char plain;
} punctuation[] = {{"\u00A0", ' '}, {"\u2009", ' '},  {"\u202F", ' '}, {"\u3000", ' '},
                   {"\u2007", ' '}, {"\u2002", ' '},  {"\u2003", ' '}, {"\u200A", ' '},
                   {"\u200B", ' '}, {"\u2212", '-'},  {"\u2013", '-'}, {"\u201C", '"'},
                   {"\u201D", '"'}, {"\u2018", '\''}, {"\u2019", '\''}};

/* The bytes of the character that `text` starts with, if it has a plain form; else 1. */
static size_t plain_form(const char *text, char *plain)
{
    for (size_t i = 0; (unsigned char)*text >= 0x80 && i < OGMCT_COUNT(punctuation); i++) {
        size_t length = strlen(punctuation[i].typographic);
        if (strncmp(text, punctuation[i].typographic, length) == 0) {
            *plain = punctuation[i].plain;
            return length;
        }
    }
    *plain = *text;
    return 1;
}

void ogmct_plain_punctuation(char *line)
{
    char *out = line;
    while (*line)
        line += plain_form(line, out++);
    *out = '\0';
}

size_t ogmct_space_length(const char *text)
{
    char plain;
    size_t length = plain_form(text, &plain);
    return plain == ' ' || plain == '\t' ? length : 0;
}

char *ogmct_trim(char *text)
{
    while (ogmct_space_length(text) > 0)
        text += ogmct_space_length(text);
    char *end = text;
    for (char *at = text; *at;) {
        size_t space = ogmct_space_length(at);
        at += space ? space : 1;
        end = space ? end : at;
    }
    *end = '\0';
    return text;
}
