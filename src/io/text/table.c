#include "io/text/table.h"

#include "base/memory.h"
#include "base/number.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

bool ogmct_table_open(ogmct_table *table, const char *path, ogmct_error *error)
{
    *table = (ogmct_table){0};
    return ogmct_text_read(&table->text, path, error);
}

void ogmct_table_release(ogmct_table *table)
{
    ogmct_text_release(&table->text);
    free(table->fields);
}

static bool has_commas_only(const char *line)
{
    bool is_quoted = false;
    for (const char *at = line; *at; at++) {
        is_quoted ^= *at == '"';
        bool starts_spaces = *at == ' ' && at > line && at[-1] != ' ' && at[-1] != ',';
        if (!is_quoted &&
            (*at == ';' || *at == '\t' || (starts_spaces && !strchr(",", at[strspn(at, " ")]))))
            return false;
    }
    return true;
}

static bool ends_field(const char *start, const char *at, char separator, bool has_decimal_commas)
{
    if (separator)
        return *at == separator || !*at;
    if (*at == ',' && has_decimal_commas && at > start)
        return !isdigit((unsigned char)at[-1]) || !isdigit((unsigned char)at[1]);
    return strchr(",;\t ", *at) != NULL;
}

/* Ends the field that `*rest` starts with, and moves past its separator. */
static char *cut_field(char **rest, char separator, bool has_decimal_commas)
{
    char *field = *rest, *end = field, *quote = *field == '"' ? strchr(field + 1, '"') : NULL;
    if (quote) {
        field++;
        end = quote;
    }
    while (!quote && !ends_field(field, end, separator, has_decimal_commas))
        end++;
    char *next = end + (quote != NULL);
    next += strspn(next, " ");
    next += *next && strchr(",;\t", *next);
    *rest = next + strspn(next, " ");
    *end = '\0';
    return quote || separator ? ogmct_trim(field) : field;
}

bool ogmct_table_split(ogmct_table *table, char *line, ogmct_error *error)
{
    table->count = 0;
    line += strspn(line, " ");
    table->has_commas_only = has_commas_only(line);
    size_t length = strlen(line);
    while (length > 0 && line[length - 1] == ' ')
        length--;
    table->ends_empty = length > 0 && strchr(",;\t", line[length - 1]);
    bool has_decimal_commas = !table->has_commas_only && !strchr(line, '.');
    for (size_t cut = 0; *line; cut++) {
        char **fields = ogmct_grow(table->fields, cut, sizeof *fields, error);
        if (!fields)
            return false;
        table->fields = fields;
        fields[cut] = cut_field(&line, table->separator, has_decimal_commas);
        table->count = *fields[cut] ? cut + 1 : table->count;
    }
    return true;
}

/* Spreadsheets write their errors in capitals and in the user's language, as #DIV/0!, #NAME?, #N/A
 * or #NV. */
static bool is_spreadsheet_error(const char *at)
{
    size_t length = strcspn(at, " \t,;\"");
    for (size_t i = 1; i < length; i++)
        if (islower((unsigned char)at[i]))
            return false;
    return (length > 3 && strchr("!?", at[length - 1])) || strncmp(at, "#N/", 3) == 0 ||
           (length == 3 && strncmp(at, "#NV", 3) == 0);
}

char *ogmct_find_comment(char *line)
{
    char *at = strchr(line, '#');
    while (at && is_spreadsheet_error(at))
        at = strchr(at + 1, '#');
    return at ? at : line + strlen(line);
}

bool ogmct_table_next(ogmct_table *table, ogmct_error *error)
{
    table->count = 0;
    for (char *line; table->count == 0 && (line = ogmct_text_line(&table->text));) {
        ogmct_plain_punctuation(line);
        /* A spreadsheet quotes a comment that holds a separator, and Excel may name that first. */
        if ((*line == '"' && ogmct_find_comment(line) == line + 1) ||
            (table->text.line == 1 && strncasecmp(line, "sep=", 4) == 0))
            continue;
        *ogmct_find_comment(line) = '\0';
        if (!ogmct_table_split(table, line, error))
            return false;
    }
    return true;
}

void ogmct_table_drop_empty(ogmct_table *table)
{
    size_t kept = 0;
    for (size_t i = 0; i < table->count; i++)
        if (*table->fields[i])
            table->fields[kept++] = table->fields[i];
    table->count = kept;
}

bool ogmct_table_number(const ogmct_table *table, size_t field, const char *what, double *number,
                        ogmct_error *error)
{
    if (field >= table->count || !*table->fields[field])
        return ogmct_reject_line(&table->text, error, "%s is missing", what);
    return ogmct_parse_number(table->fields[field], number) ||
           ogmct_reject_line(&table->text, error, "%s is '%.60s', which is not a finite number",
                             what, table->fields[field]);
}

bool ogmct_is_heading(const ogmct_table *table)
{
    for (size_t i = 0; i < table->count; i++)
        if (ogmct_parse_number(table->fields[i], &(double){0}) || *table->fields[i] == '#')
            return false;
    return true;
}

bool ogmct_counts_rows(const double *values, size_t count, size_t stride)
{
    for (size_t i = 1; i < count; i++)
        if (values[i * stride] != values[0] + (double)i)
            return false;
    return count > 4 && (values[0] == 0 || values[0] == 1);
}
