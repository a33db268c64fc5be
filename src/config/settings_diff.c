#include "config/settings_diff.h"

#include "base/number.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A description has the line KEY=VALUE for each key, and marks each value that the run chose with a
 * further line. */
#define AUTOMATIC "automatic "
#define A_FILE "a file"
#define NOT_SET "not set"

typedef struct {
    char text[OGMCT_LONGEST_LIST * sizeof(ogmct_number_text)];
} spelling;

static bool decides_result(ogmct_key key)
{
    return key < OGMCT_OUTPUT_DIRECTORY && key != OGMCT_SOLVER_MEMORY && key != OGMCT_SOLVER_SLAB &&
           key != OGMCT_SOLVER_CHECKPOINT && key != OGMCT_SOLVER_DEVICE &&
           key != OGMCT_GEOMETRY_UNIT;
}

/* One way to write each value, so that 1e2 equals 100. */
static spelling spell(const ogmct_settings *settings, ogmct_key key)
{
    const ogmct_key_info *info = ogmct_key_info_of(key);
    const ogmct_value *value = &settings->of[key].value;
    spelling out = {""};
    if (!ogmct_text_of(settings, key))
        snprintf(out.text, sizeof out.text, NOT_SET);
    else if (value->count > 0)
        for (size_t i = 0, used = 0; i < value->count; i++)
            used += (size_t)snprintf(out.text + used, sizeof out.text - used, "%s%s",
                                     i == 0                              ? ""
                                     : info->type == OGMCT_SIDES         ? "x"
                                     : info->type == OGMCT_GAPS && i % 2 ? ":"
                                                                         : ", ",
                                     info->type == OGMCT_WORD
                                         ? ogmct_word_at(info, (int)value->items[i]).text
                                         : ogmct_exact_text(value->items[i]).text);
    else if (value->word != OGMCT_NO_WORD)
        snprintf(out.text, sizeof out.text, "%s", ogmct_word_at(info, value->word).text);
    else if (info->type == OGMCT_RANGE)
        snprintf(out.text, sizeof out.text, "%zu:%.0zu:%zu", value->range.start,
                 value->range.stop == SIZE_MAX ? 0 : value->range.stop, value->range.step);
    else
        snprintf(out.text, sizeof out.text, "%s",
                 info->type == OGMCT_INPUT_PATH ? A_FILE
                 : info->type == OGMCT_SWITCH   ? (value->number != 0 ? "yes" : "no")
                                                : ogmct_exact_text(value->number).text);
    return out;
}

char *ogmct_describe_settings(const ogmct_settings *settings, ogmct_error *error)
{
    char *text = NULL;
    size_t size;
    FILE *stream = open_memstream(&text, &size);
    for (ogmct_key key = 0; stream && key < OGMCT_KEY_COUNT; key++) {
        if (decides_result(key))
            fprintf(stream, "\n%s=%s", ogmct_key_info_of(key)->name, spell(settings, key).text);
        if (settings->of[key].is_automatic)
            fprintf(stream, "\n" AUTOMATIC "%s=", ogmct_key_info_of(key)->name);
    }
    if (stream && fclose(stream) == 0)
        return text;
    free(text);
    ogmct_error_set(error, false, "out of memory");
    return NULL;
}

/* Whether the scan may yet decide it. */
static bool is_open(const ogmct_settings *settings, ogmct_key key)
{
    return ogmct_is_open(settings, key) || settings->of[key].is_automatic ||
           (key == OGMCT_GEOMETRY_ANGLE_UNIT && !ogmct_is_given(settings, key));
}

static bool find_line(const char *description, const char *mark, const char *name, spelling *value)
{
    ogmct_phrase start = ogmct_phrase_of("\n%s%s=", mark, name);
    const char *line = strstr(description, start.text);
    if (line)
        snprintf(value->text, sizeof value->text, "%.*s",
                 (int)strcspn(line + strlen(start.text), "\n"), line + strlen(start.text));
    return line != NULL;
}

bool ogmct_check_same_settings(const ogmct_settings *settings, const char *description,
                               bool are_resolved, ogmct_error *error)
{
    for (ogmct_key key = 0; key < OGMCT_KEY_COUNT; key++) {
        const char *name = ogmct_key_info_of(key)->name;
        spelling then, now = spell(settings, key);
        if (decides_result(key) && (are_resolved || !is_open(settings, key)) &&
            find_line(description, "", name, &then) && strcmp(then.text, now.text) != 0)
            return ogmct_reject(
                error, "the checkpoint was made with other settings: %s was %s, and is now %s",
                name, then.text, now.text);
    }
    return true;
}

static bool find_choice(const char *description, const char *name, spelling *then)
{
    return find_line(description, AUTOMATIC, name, then) &&
           find_line(description, "", name, then) && strcmp(then->text, "auto") != 0 &&
           strcmp(then->text, NOT_SET) != 0;
}

/* Keys that are searched for if they are left out, and their values when nothing is found. A
 * checkpoint that lacks one was made with that. */
static const char *const uncorrected[OGMCT_KEY_COUNT] = {
    [OGMCT_GEOMETRY_CENTER] = "middle",   [OGMCT_GEOMETRY_CENTER_ROW] = "middle",
    [OGMCT_GEOMETRY_TILT] = "0",          [OGMCT_GEOMETRY_SLANT] = "0",
    [OGMCT_GEOMETRY_DIRECTION] = "given", [OGMCT_GEOMETRY_SHIFTS] = "none",
    [OGMCT_DATA_GAPS] = "none",           [OGMCT_PREPARE_LAG] = "none"};

static bool was_uncorrected(const char *description, ogmct_key key, spelling *then)
{
    bool has_line = find_line(description, "", ogmct_key_info_of(key)->name, then);
    if (!uncorrected[key] || (has_line && strcmp(then->text, uncorrected[key]) != 0))
        return false;
    snprintf(then->text, sizeof then->text, "%s", uncorrected[key]);
    return true;
}

bool ogmct_adopt_earlier_choices(ogmct_settings *settings, const char *description,
                                 const char *shifts, ogmct_error *error)
{
    for (ogmct_key key = 0; key < OGMCT_KEY_COUNT; key++) {
        spelling then;
        bool is_left_open = ogmct_asks_for_choice(settings, key) ||
                            ((uncorrected[key] || key == OGMCT_GEOMETRY_ANGLE_RANGE) &&
                             !ogmct_text_of(settings, key));
        if (is_left_open &&
            (find_choice(description, ogmct_key_info_of(key)->name, &then) ||
             was_uncorrected(description, key, &then)) &&
            !ogmct_settings_resolve(settings, key,
                                    strcmp(then.text, A_FILE) == 0 ? shifts : then.text, error))
            return false;
    }
    return true;
}
