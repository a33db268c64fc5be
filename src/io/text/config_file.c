#include "io/text/config_file.h"

#include "io/text/text.h"
#include "settings/settings.h"

#include <ini.h>
#include <string.h>

/* inih finds the sections and keys. It cuts lines at 200 bytes and knows no quotes, so it is shown
 * each line only up to the separator, and the value is taken from the whole line. */
typedef struct {
    ogmct_text text;
    char *value;
    ogmct_config_handler *handle;
    void *context;
    ogmct_error *error;
    size_t failed_line;
} parser;

static char *next_line(char *buffer, int size, void *stream)
{
    parser *state = stream;
    char *line = state->failed_line ? NULL : ogmct_text_line(&state->text);
    if (!line)
        return NULL;
    line = ogmct_trim(line);
    size_t head = strcspn(line, *line == '[' ? "]" : "=:");
    head += line[head] != '\0';
    state->value = line + head;
    snprintf(buffer, (size_t)size, "%.*s", (int)head, line);
    ogmct_plain_punctuation(buffer);
    return buffer;
}

static bool starts_comment(const char *text)
{
    return *text == ';' || *text == '#';
}

/* A comment starts at ';' or '#' after a space. */
static char *bare_value(char *value, const char **comment)
{
    for (char *at = value; *at; at++) {
        size_t space = ogmct_space_length(at);
        if (space > 0 && starts_comment(at + space)) {
            *comment = ogmct_trim(at + space + 1);
            *at = '\0';
            break;
        }
    }
    return ogmct_trim(value);
}

/* Within quotes everything is literal, but that a doubled closing quote stands for one. */
static char *quoted_value(char *value, const char *closing, const char **comment)
{
    size_t length = strlen(closing);
    char *out = value;
    for (char *at = value; *at; *out++ = *at++) {
        if (strncmp(at, closing, length) != 0)
            continue;
        at += length;
        if (strncmp(at, closing, length) == 0)
            continue;
        char *rest = ogmct_trim(at);
        *comment = starts_comment(rest) ? ogmct_trim(rest + 1) : "";
        *out = '\0';
        return *rest == '\0' || starts_comment(rest) ? value : NULL;
    }
    return NULL;
}

/* NULL if its quotes do not pair up. */
static char *unwrap(char *value, const char **comment)
{
    static const char *const quotes[][2] = {
        {"\"", "\""}, {"'", "'"}, {"\u201C", "\u201D"}, {"\u2018", "\u2019"}};
    char *start = value;
    while (ogmct_space_length(start) > 0)
        start += ogmct_space_length(start);
    for (size_t i = 0; i < sizeof quotes / sizeof *quotes; i++)
        if (strncmp(start, quotes[i][0], strlen(quotes[i][0])) == 0)
            return quoted_value(start + strlen(quotes[i][0]), quotes[i][1], comment);
    return bare_value(value, comment);
}

/* Numbers and words pasted from a document bring its spaces and dashes. In a file's name those are
 * part of the name. */
static void make_plain(const char *name, char *value)
{
    ogmct_key key;
    if (ogmct_find_key(name, &key, &(ogmct_error){0}) &&
        ogmct_key_info_of(key)->type != OGMCT_INPUT_PATH &&
        ogmct_key_info_of(key)->type != OGMCT_TEXT)
        ogmct_plain_punctuation(value);
}

static int take_entry(void *user, const char *section, const char *key, const char *cut_value)
{
    (void)cut_value;
    parser *state = user;
    char heading[64], name[320];
    snprintf(heading, sizeof heading, "%s", section);
    snprintf(name, sizeof name, "%s%s%s", ogmct_trim(heading), *section ? "." : "", key);
    const char *comment = "";
    char *value = unwrap(state->value, &comment);
    if (value)
        make_plain(name, value);
    if (value
            ? ogmct_check_utf8(name, state->error) && ogmct_check_utf8(value, state->error) &&
                  state->handle(state->context,
                                &(ogmct_config_entry){name, value, comment, state->text.line},
                                state->error)
            : ogmct_reject(state->error, "the quotes around the value of %s do not pair up", name))
        return 1;
    state->failed_line = state->text.line;
    return 0;
}

bool ogmct_config_file_read(const char *path, ogmct_config_handler *handle, void *context,
                            ogmct_error *error)
{
    parser state = {.handle = handle, .context = context, .error = error};
    bool is_read = ogmct_text_read(&state.text, path, error);
    int bad_line = is_read ? ini_parse_stream(next_line, &state, take_entry, &state) : 0;
    if (bad_line != 0) {
        if ((size_t)bad_line != state.failed_line)
            ogmct_error_set(error, true, "expected [section] or key = value");
        ogmct_error_prefix(error, "%s:%d: ", path, bad_line);
    }
    ogmct_text_release(&state.text);
    return is_read && bad_line == 0;
}

void ogmct_config_file_write_value(FILE *stream, const char *value)
{
    static const char plain[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789+-*/.,:_ ";
    size_t length = strlen(value);
    if (length > 0 && strspn(value, plain) == length && *value != ' ' && value[length - 1] != ' ') {
        fputs(value, stream);
        return;
    }
    fputc('"', stream);
    for (; *value; value++) {
        if (*value == '"')
            fputc('"', stream);
        fputc(*value, stream);
    }
    fputc('"', stream);
}
