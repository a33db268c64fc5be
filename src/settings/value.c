#include "settings/value.h"

#include "base/number.h"

#include <ctype.h>
#include <math.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

ogmct_phrase ogmct_word_at(const ogmct_key_info *key, int index)
{
    const char *word = key->words ? key->words : "";
    for (; index > 0 && *word; index--) {
        word += strcspn(word, "|");
        word += *word != '\0';
    }
    ogmct_phrase phrase;
    snprintf(phrase.text, sizeof phrase.text, "%.*s", (int)strcspn(word, "|"), word);
    return phrase;
}

static int find_word(const ogmct_key_info *key, const char *text, size_t length)
{
    for (int index = 0;; index++) {
        ogmct_phrase word = ogmct_word_at(key, index);
        if (!*word.text)
            return OGMCT_NO_WORD;
        if (strlen(word.text) == length && strncasecmp(word.text, text, length) == 0)
            return index;
    }
}

OGMCT_PRINTF(2, 3) static void append(ogmct_phrase *phrase, const char *format, ...)
{
    size_t used = strlen(phrase->text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(phrase->text + used, sizeof phrase->text - used, format, arguments);
    va_end(arguments);
}

ogmct_phrase ogmct_allowed_values(const ogmct_key_info *key)
{
    static const char *const others[] = {[OGMCT_SWITCH] = "yes or no",
                                         [OGMCT_INTEGER] = "a whole number",
                                         [OGMCT_NUMBER] = "a number",
                                         [OGMCT_BYTES] = "a size such as 500M or 4G",
                                         [OGMCT_RANGE] = "start:stop[:step]",
                                         [OGMCT_INTERVAL] = "two rising numbers, as low, high",
                                         [OGMCT_SIDES] = "N or COLUMNSxROWS, in whole numbers",
                                         [OGMCT_POINT] = "x, y or x, y, z",
                                         [OGMCT_REGION] = "x0:x1, y0:y1",
                                         [OGMCT_GAPS] = "a list of column:width",
                                         [OGMCT_NUMBERED] = "one of those with :N after it",
                                         [OGMCT_INPUT_PATH] = "a file",
                                         [OGMCT_TEXT] = "text"};
    const char *other = others[key->type];
    ogmct_phrase phrase = {""};
    append(&phrase, "%s",
           key->is_list && key->type == OGMCT_WORD ? "a list without repeats, each " : "");
    for (int i = 0; *ogmct_word_at(key, i).text; i++) {
        int after = (*ogmct_word_at(key, i + 1).text != '\0') +
                    (*ogmct_word_at(key, i + 2).text != '\0') + (other != NULL);
        append(&phrase, "%s%s", ogmct_word_at(key, i).text, after > 1 ? ", " : after ? " or " : "");
    }
    append(&phrase, "%s", key->is_list && key->type != OGMCT_WORD ? "a list, each " : "");
    append(&phrase, "%s", other ? other : "");
    if (key->type == OGMCT_INTEGER || key->type == OGMCT_NUMBER || key->type == OGMCT_SIDES)
        append(&phrase, " from %.9g to %.9g", key->least, key->most);
    return phrase;
}

static bool parse_switch(const char *text, ogmct_value *value)
{
    static const ogmct_key_info spellings = {.words = "no|yes|false|true|off|on|0|1"};
    int word = find_word(&spellings, text, strlen(text));
    value->number = word % 2;
    return word != OGMCT_NO_WORD;
}

/* K, M, G and T are powers of 1024, with or without B or iB after them. */
static bool parse_bytes(const char *text, double *bytes)
{
    static const char prefixes[] = "KMGT";
    char digits[64];
    size_t length = strspn(text, "0123456789.,eE+");
    snprintf(digits, sizeof digits, "%.*s", (int)length, text);
    const char *unit = text + length + strspn(text + length, " ");
    const char *prefix = *unit ? strchr(prefixes, toupper((unsigned char)*unit)) : NULL;
    unit += prefix != NULL;
    if (length >= sizeof digits || ogmct_is_ambiguous_number(digits) ||
        !ogmct_parse_number(digits, bytes) ||
        (*unit && strcasecmp(unit, "B") != 0 && strcasecmp(unit, "iB") != 0))
        return false;
    *bytes *= prefix ? pow(1024, (double)(prefix - prefixes + 1)) : 1;
    return true;
}

/* A lone index selects itself. */
static bool parse_range(const char *text, ogmct_value *value)
{
    size_t parts[] = {0, SIZE_MAX, 1}, count = 0;
    for (;; text++) {
        text += strspn(text, " ");
        size_t length = strspn(text, "0123456789");
        if (count == 3 || length > 9)
            return false;
        if (length > 0)
            parts[count] = strtoul(text, NULL, 10);
        count++;
        text += length + strspn(text + length, " ");
        if (*text != ':')
            break;
    }
    value->range.start = parts[0];
    value->range.stop = count == 1 ? parts[0] + 1 : parts[1];
    value->range.step = parts[2];
    return *text == '\0' && value->range.start < value->range.stop && value->range.step > 0;
}

static bool parse_region(const char *text, ogmct_value *value)
{
    char columns[64];
    size_t length = strcspn(text, ",");
    snprintf(columns, sizeof columns, "%.*s", (int)length, text);
    if (length >= sizeof columns || text[length] != ',')
        return false;
    const char *parts[] = {columns, text + length + 1};
    for (size_t i = 0; i < 2; i++) {
        if (!strchr(parts[i], ':') || !parse_range(parts[i], value) || value->range.step != 1)
            return false;
        value->items[value->count++] = (double)value->range.start;
        value->items[value->count++] =
            value->range.stop == SIZE_MAX ? 0 : (double)value->range.stop;
    }
    return true;
}

static bool is_in_range(const ogmct_key_info *key, double number)
{
    return number >= key->least && number <= key->most &&
           ((key->type != OGMCT_INTEGER && key->type != OGMCT_SIDES) || number == floor(number));
}

static bool parse_sides(const ogmct_key_info *key, const char *text, ogmct_value *value)
{
    char sides[2][32];
    int length = 0;
    bool is_pair = sscanf(text, "%31[0-9] %*[xX*×] %31[0-9]%n", sides[0], sides[1], &length) == 2 &&
                   text[length] == '\0';
    for (; value->count < 2; value->count++)
        if (!ogmct_parse_number(is_pair ? sides[value->count] : text,
                                &value->items[value->count]) ||
            !is_in_range(key, value->items[value->count]))
            return false;
    value->count -= value->items[0] == value->items[1];
    return true;
}

static bool parse_gaps(const ogmct_key_info *key, const char *text, ogmct_value *value)
{
    for (int length = 0; *text && value->count + 2 <= OGMCT_LONGEST_LIST;
         text += strspn(text, ",; \t")) {
        char column[32], width[32];
        double *items = value->items + value->count;
        if (sscanf(text, "%31[0-9] : %31[0-9.eE+-]%n", column, width, &length) != 2 ||
            !ogmct_parse_number(column, &items[0]) || !ogmct_parse_number(width, &items[1]) ||
            !is_in_range(key, items[1]))
            return false;
        value->count += 2;
        text += length;
    }
    return *text == '\0' && value->count > 0;
}

static bool parse_numbered(const ogmct_key_info *key, const char *text, ogmct_value *value)
{
    char word[32], digits[8];
    int length = 0;
    if (sscanf(text, "%31[A-Za-z] : %7[0-9]%n", word, digits, &length) != 2 || text[length] != '\0')
        return false;
    value->word = find_word(key, word, strlen(word));
    return value->word != OGMCT_NO_WORD &&
           ogmct_parse_number(digits, &value->items[value->count++]);
}

/* Where a space or a semicolon parts the two, a comma within one is its decimal mark. */
static bool parse_interval(const ogmct_key_info *key, const char *text, ogmct_value *value)
{
    char ends[2][64];
    int length = 0;
    if (sscanf(text, "%63[^ \t;]%*[ \t,;]%63s%n", ends[0], ends[1], &length) != 2 &&
        (sscanf(text, "%63[^,],%63[^,]%n", ends[0], ends[1], &length) != 2))
        return false;
    char *last = ends[0] + strlen(ends[0]) - 1;
    if (*last == ',')
        *last = '\0';
    for (; value->count < 2; value->count++)
        if (ogmct_is_ambiguous_number(ends[value->count]) ||
            !ogmct_parse_number(ends[value->count], &value->items[value->count]) ||
            !is_in_range(key, value->items[value->count]))
            return false;
    return text[length] == '\0' && value->items[0] < value->items[1];
}

static bool parse(const ogmct_key_info *key, const char *text, ogmct_value *value)
{
    switch (key->type) {
    case OGMCT_WORD:
        return false;
    case OGMCT_SWITCH:
        return parse_switch(text, value);
    case OGMCT_INTEGER:
    case OGMCT_NUMBER:
        return ogmct_parse_number(text, &value->number) && is_in_range(key, value->number);
    case OGMCT_BYTES:
        return parse_bytes(text, &value->number) && is_in_range(key, value->number);
    case OGMCT_RANGE:
        return parse_range(text, value);
    case OGMCT_INTERVAL:
        return parse_interval(key, text, value);
    case OGMCT_GAPS:
        return parse_gaps(key, text, value);
    case OGMCT_NUMBERED:
        return parse_numbered(key, text, value);
    case OGMCT_SIDES:
        return parse_sides(key, text, value);
    case OGMCT_REGION:
        return parse_region(text, value);
    default:
        return true;
    }
}

/* In a list of fractions that spaces separate, a comma between digits is a decimal mark. */
static size_t item_length(const char *item, const char *separators, bool has_decimal_commas)
{
    size_t length = strcspn(item, separators);
    if (has_decimal_commas && item[length] == ',' && isdigit((unsigned char)item[length + 1]))
        length += 1 + strcspn(item + length + 1, separators);
    return length;
}

/* Such as 120,5: more likely one number than a list. A list such as 10,100 rises. */
static bool is_ambiguous_pair(const char *text)
{
    char *comma, *end;
    unsigned long whole = strtoul(text, &comma, 10);
    if (*comma != ',' || !isdigit((unsigned char)comma[1]))
        return false;
    unsigned long part = strtoul(comma + 1, &end, 10);
    return *end == '\0' && (whole == 0 || part < 10 || part <= whole);
}

static bool parse_list(const ogmct_key_info *key, const char *text, ogmct_value *value)
{
    /* Whole numbers may be a shape, such as 720 x 768. */
    const char *separators = key->type == OGMCT_INTEGER ? ", \tx()" : ",; \t()";
    bool has_decimal_commas =
        key->type == OGMCT_NUMBER && strpbrk(text, "; \t") && !strchr(text, '.');
    for (text += strspn(text, separators); *text; text += strspn(text, separators)) {
        char item[64];
        size_t length = item_length(text, separators, has_decimal_commas);
        snprintf(item, sizeof item, "%.*s", (int)length, text);
        if (key->type == OGMCT_WORD)
            value->number = find_word(key, text, length);
        /* A leading zero betrays a decimal comma that was taken for a separator. */
        bool is_valid =
            key->type == OGMCT_WORD
                ? value->number != OGMCT_NO_WORD
                : parse(key, item, value) && !(item[0] == '0' && isdigit((unsigned char)item[1]));
        for (size_t i = 0; key->type == OGMCT_WORD && i < value->count; i++)
            is_valid &= value->items[i] != value->number;
        if (!is_valid || length >= sizeof item || value->count == OGMCT_LONGEST_LIST)
            return false;
        value->items[value->count++] = value->number;
        text += length;
    }
    return value->count > 0;
}

static bool parse_point(ogmct_key_info key, const char *text, ogmct_value *value)
{
    key.type = OGMCT_NUMBER;
    return parse_list(&key, text, value) && (value->count == 2 || value->count == 3);
}

bool ogmct_value_parse(const ogmct_key_info *key, const char *text, ogmct_value *value,
                       ogmct_error *error)
{
    *value = (ogmct_value){.word = find_word(key, text, strlen(text))};
    for (const char *at = text; *at; at++)
        if (iscntrl((unsigned char)*at) && *at != '\t')
            return ogmct_reject(error, "%s has a control character in its value", key->name);
    bool is_word = value->word != OGMCT_NO_WORD && !(key->is_list && key->type == OGMCT_WORD);
    bool is_number =
        key->type == OGMCT_INTEGER || key->type == OGMCT_NUMBER || key->type == OGMCT_SIDES;
    if (is_number && (key->is_list ? key->type == OGMCT_NUMBER && is_ambiguous_pair(text)
                                   : ogmct_is_ambiguous_number(text)))
        return ogmct_reject(error,
                            "%s is '%s', where the comma is ambiguous; write a decimal point, "
                            "nothing between thousands, and a space between items",
                            key->name, text);
    bool is_valid = is_word || (key->type == OGMCT_POINT ? parse_point(*key, text, value)
                                : key->is_list           ? parse_list(key, text, value)
                                                         : parse(key, text, value));
    return is_valid || ogmct_reject(error, "%s is '%.200s', but must be %s", key->name, text,
                                    ogmct_allowed_values(key).text);
}
