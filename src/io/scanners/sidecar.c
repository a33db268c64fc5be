#include "io/scanners/sidecar.h"

#include "base/memory.h"
#include "base/number.h"
#include "base/phrase.h"
#include "io/arrays/file_list.h"
#include "io/system/file.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* The values are the scanner's, so a ';' or a '#' in one is no comment. */
static bool take_line(ogmct_sidecar *file, char *line, const char **section)
{
    char *value = strchr(line, '=');
    if (*line == '[' && !value) {
        line[strcspn(line, "]")] = '\0';
        *section = ogmct_trim(line + 1);
    }
    if (!value)
        return true;
    *value = '\0';
    ogmct_plain_punctuation(line);
    ogmct_sidecar_entry *entries =
        ogmct_grow(file->entries, file->count, sizeof *entries, file->error);
    if (!entries)
        return false;
    file->entries = entries;
    entries[file->count++] =
        (ogmct_sidecar_entry){*section, ogmct_trim(line), ogmct_trim(value + 1), file->text.line};
    return true;
}

bool ogmct_read_sidecar(const char *path, ogmct_sidecar_reader *read, ogmct_description *scan,
                        ogmct_error *error)
{
    ogmct_sidecar file = {.error = error};
    const char *section = "";
    bool is_read = ogmct_text_read(&file.text, path, error) &&
                   ogmct_text_convert(&file.text, "WINDOWS-1252", error);
    for (char *line; is_read && (line = ogmct_text_line(&file.text));)
        is_read = take_line(&file, ogmct_trim(line), &section);
    if (is_read)
        read(&file, scan);
    free(file.entries);
    ogmct_text_release(&file.text);
    return is_read && !file.has_failed;
}

static const char *key_of(const char *name)
{
    return strchr(name, ':') ? strchr(name, ':') + 1 : name;
}

static const ogmct_sidecar_entry *find(const ogmct_sidecar *file, const char *name)
{
    const char *key = key_of(name);
    size_t length = key == name ? 0 : (size_t)(key - name) - 1;
    for (size_t i = file->count; i-- > 0;) {
        const ogmct_sidecar_entry *entry = &file->entries[i];
        if (strcasecmp(entry->key, key) == 0 &&
            (length == 0 ||
             (strlen(entry->section) == length && strncasecmp(entry->section, name, length) == 0)))
            return entry;
    }
    return NULL;
}

const char *ogmct_sidecar_text(const ogmct_sidecar *file, const char *name, const char *absent)
{
    const ogmct_sidecar_entry *entry = find(file, name);
    return entry ? entry->value : absent;
}

double ogmct_sidecar_number(ogmct_sidecar *file, const char *name, double absent)
{
    const ogmct_sidecar_entry *entry = find(file, name);
    double number;
    if (!entry || !*entry->value || file->has_failed)
        return absent;
    ogmct_plain_punctuation(entry->value);
    if (ogmct_parse_number(entry->value, &number))
        return number;
    ogmct_error_set(file->error, true, "%s:%zu: %s is '%.60s', which is not a number",
                    file->text.path, entry->line, entry->key, entry->value);
    file->has_failed = true;
    return absent;
}

void ogmct_sidecar_fail(ogmct_sidecar *file, const char *message)
{
    if (!file->has_failed)
        ogmct_error_set(file->error, true, "%s: %s", file->text.path, message);
    file->has_failed = true;
}

double ogmct_sidecar_nonzero(ogmct_sidecar *file, const char *name)
{
    double number = ogmct_sidecar_number(file, name, 0);
    if (number == 0)
        ogmct_sidecar_fail(file, ogmct_phrase_of("%s is missing or 0", key_of(name)).text);
    return number == 0 ? NAN : number;
}

double ogmct_sidecar_positive(ogmct_sidecar *file, const char *name)
{
    double number = ogmct_sidecar_nonzero(file, name);
    if (number < 0)
        ogmct_sidecar_fail(
            file, ogmct_phrase_of("%s is %g, but must be above 0", key_of(name), number).text);
    return number;
}

ogmct_locator ogmct_beside(const ogmct_sidecar *file, const char *name)
{
    ogmct_locator path;
    int folder = (int)(ogmct_base_name(file->text.path) - file->text.path);
    snprintf(path.text, sizeof path.text, "%.*s%s", folder, file->text.path, name);
    for (char *at = path.text + strnlen(path.text, (size_t)folder); (at = strchr(at, '\\'));)
        *at = '/';
    return path;
}

ogmct_locator ogmct_sidecar_stem(const ogmct_sidecar *file)
{
    ogmct_locator stem;
    const char *name = ogmct_base_name(file->text.path), *ending = strrchr(name, '.');
    snprintf(stem.text, sizeof stem.text, "%.*s", ending ? (int)(ending - name) : INT_MAX, name);
    return stem;
}

static bool matches_a_file(const char *pattern)
{
    ogmct_file_list list;
    bool is_found = ogmct_file_list_find(pattern, &list, &(ogmct_error){0});
    ogmct_file_list_release(&list);
    return is_found;
}

ogmct_locator ogmct_frames_beside(ogmct_sidecar *file, const char *prefix,
                                  const char *const *patterns)
{
    ogmct_locator frames = {""};
    for (bool is_found = false; *patterns && !is_found && !file->has_failed; patterns++) {
        char *pattern = ogmct_file_pattern(ogmct_beside(file, prefix).text, *patterns, file->error);
        file->has_failed = !pattern;
        is_found = pattern && matches_a_file(pattern);
        if (pattern && (is_found || !*frames.text))
            snprintf(frames.text, sizeof frames.text, "%s", pattern);
        free(pattern);
    }
    return frames;
}
