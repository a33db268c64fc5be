#include "settings/settings.h"

#include "base/memory.h"
#include "base/number.h"

#include <ctype.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static bool copy_text(const char *text, char **copy, ogmct_error *error)
{
    *copy = text ? ogmct_format(error, "%s", text) : NULL;
    return *copy || !text;
}

static bool store(ogmct_setting *setting, const ogmct_key_info *key, const char *text,
                  const char *origin, ogmct_error *error)
{
    ogmct_setting next = {.basis = NAN, .value.word = OGMCT_NO_WORD};
    bool is_valid = (!text || ogmct_value_parse(key, text, &next.value, error)) &&
                    copy_text(text, &next.text, error) && copy_text(origin, &next.origin, error);
    ogmct_setting dropped = is_valid ? *setting : next;
    if (is_valid)
        *setting = next;
    free(dropped.text);
    free(dropped.origin);
    return is_valid;
}

bool ogmct_settings_preset(ogmct_settings *settings, ogmct_error *error)
{
    *settings = (ogmct_settings){0};
    for (ogmct_key key = 0; key < OGMCT_KEY_COUNT; key++)
        if (!ogmct_settings_set(settings, key, "", NULL, error))
            return false;
    return true;
}

bool ogmct_settings_copy(ogmct_settings *settings, const ogmct_settings *from, ogmct_error *error)
{
    *settings = (ogmct_settings){.sweep = from->sweep};
    for (ogmct_key key = 0; key < OGMCT_KEY_COUNT; key++) {
        if (!store(&settings->of[key], ogmct_key_info_of(key), from->of[key].text,
                   from->of[key].origin, error))
            return false;
        settings->of[key].array = from->of[key].array;
        settings->of[key].basis = from->of[key].basis;
    }
    return true;
}

void ogmct_settings_release(ogmct_settings *settings)
{
    for (ogmct_key key = 0; key < OGMCT_KEY_COUNT; key++) {
        free(settings->of[key].text);
        free(settings->of[key].origin);
    }
    *settings = (ogmct_settings){0};
}

/* The edits that turn `typed` into a key's name. */
static size_t edit_distance(const char *typed, const char *name)
{
    size_t costs[64], length = strlen(name);
    for (size_t j = 0; j <= length; j++)
        costs[j] = j;
    for (; *typed; typed++) {
        size_t diagonal = costs[0]++;
        for (size_t j = 1; j <= length; j++) {
            size_t replaced = diagonal + (tolower((unsigned char)*typed) != name[j - 1]);
            diagonal = costs[j];
            costs[j] = ogmct_min_size(replaced, ogmct_min_size(costs[j], costs[j - 1]) + 1);
        }
    }
    return costs[length];
}

bool ogmct_find_key(const char *name, ogmct_key *key, ogmct_error *error)
{
    const char *bare = strchr(name, '.') ? strchr(name, '.') + 1 : name;
    size_t least = SIZE_MAX;
    *key = 0;
    for (ogmct_key candidate = 0; candidate < OGMCT_KEY_COUNT; candidate++) {
        const char *known = ogmct_key_info_of(candidate)->name;
        /* The right key in the wrong section counts as a near miss. */
        size_t distance = ogmct_min_size(edit_distance(name, known),
                                         2 + edit_distance(bare, strchr(known, '.') + 1) * 2);
        if (distance < least) {
            least = distance;
            *key = candidate;
        }
    }
    if (least > 3)
        return ogmct_reject(error, "unknown key %s", name);
    return least == 0 || ogmct_reject(error, "unknown key %s; did you mean %s?", name,
                                      ogmct_key_info_of(*key)->name);
}

/* Whether the text is no value of a key that takes one number, but a list of several. */
static bool parse_sweep(ogmct_key key, const char *text, ogmct_value *values)
{
    ogmct_key_info listed = *ogmct_key_info_of(key);
    if (!ogmct_is_run_key(key) || listed.is_list || ogmct_is_ambiguous_number(text) ||
        (listed.type != OGMCT_NUMBER && listed.type != OGMCT_INTEGER &&
         listed.type != OGMCT_SIDES) ||
        ogmct_value_parse(&listed, text, values, &(ogmct_error){0}))
        return false;
    listed.is_list = true;
    listed.type = listed.type == OGMCT_SIDES ? OGMCT_INTEGER : listed.type;
    return ogmct_value_parse(&listed, text, values, &(ogmct_error){0}) && values->count > 1;
}

static bool start_sweep(ogmct_settings *settings, ogmct_key key, const ogmct_value *values,
                        const char *origin, ogmct_error *error)
{
    const ogmct_key_info *info = ogmct_key_info_of(key);
    if (settings->sweep.values.count > 0 && settings->sweep.key != key)
        return ogmct_reject(error, "%s and %s both have lists, but a preview sweeps only one key",
                            ogmct_key_info_of(settings->sweep.key)->name, info->name);
    if (!store(&settings->of[key], info, ogmct_exact_text(values->items[0]).text, origin, error))
        return false;
    settings->sweep = (ogmct_swept_key){true, key, *values};
    return true;
}

bool ogmct_settings_set(ogmct_settings *settings, ogmct_key key, const char *text,
                        const char *origin, ogmct_error *error)
{
    const ogmct_key_info *info = ogmct_key_info_of(key);
    ogmct_value values;
    bool is_list = parse_sweep(key, text, &values);
    if (is_list && settings->sweep.is_allowed)
        return start_sweep(settings, key, &values, origin, error);
    if (!store(&settings->of[key], info, *text ? text : info->preset, *text ? origin : NULL, error))
        return is_list && ogmct_reject(error, "%s; only ogmct preview takes a list for it",
                                       ogmct_phrase_of("%s", error->message).text);
    if (settings->sweep.key == key)
        settings->sweep.values.count = 0;
    return true;
}

bool ogmct_refuse_sweep(const ogmct_settings *settings, ogmct_error *error)
{
    return settings->sweep.values.count == 0 ||
           ogmct_reject(error, "%s has a list, which only a preview takes",
                        ogmct_key_info_of(settings->sweep.key)->name);
}

bool ogmct_settings_set_array(ogmct_settings *settings, ogmct_key key, ogmct_given_array array,
                              ogmct_error *error)
{
    const ogmct_key_info *info = ogmct_key_info_of(key);
    if (info->type != OGMCT_INPUT_PATH || key == OGMCT_SOLVER_COEFFICIENTS)
        return ogmct_reject(error, "%s takes no array", info->name);
    if (!array.values)
        return ogmct_reject(error, "the array for %s is NULL", info->name);
    if (!ogmct_settings_set(settings, key, "the array", "", error))
        return false;
    settings->of[key].array = array;
    return true;
}

bool ogmct_settings_resolve(ogmct_settings *settings, ogmct_key key, const char *text,
                            ogmct_error *error)
{
    if (!ogmct_settings_set(settings, key, text, NULL, error)) {
        ogmct_error_prefix(error, "as worked out from the input, ");
        return false;
    }
    settings->of[key].is_automatic = true;
    return true;
}

bool ogmct_settings_resolve_number(ogmct_settings *settings, ogmct_key key, double number,
                                   ogmct_error *error)
{
    return ogmct_settings_resolve(settings, key, ogmct_exact_text(number).text, error);
}

bool ogmct_is(const ogmct_settings *settings, ogmct_key key, const char *word)
{
    return ogmct_word_of(settings, key) != OGMCT_NO_WORD &&
           strcasecmp(ogmct_text_of(settings, key), word) == 0;
}

const char *ogmct_path_of(const ogmct_settings *settings, ogmct_key key)
{
    return ogmct_word_of(settings, key) == OGMCT_NO_WORD ? ogmct_text_of(settings, key) : NULL;
}

void ogmct_cite_origin(const ogmct_settings *settings, ogmct_error *error)
{
    if (!error->names_setting)
        return;
    ogmct_error plain = *error;
    const char *rest = plain.message + plain.setting_at;
    ogmct_key key;
    if (ogmct_find_key(ogmct_phrase_of("%.*s", (int)strcspn(rest, " :"), rest).text, &key,
                       &(ogmct_error){0}) &&
        ogmct_is_given(settings, key) && *settings->of[key].origin)
        ogmct_error_set(error, plain.is_input, "%.*s%s: %s", (int)plain.setting_at, plain.message,
                        settings->of[key].origin, rest);
    error->names_setting = false;
}

bool ogmct_asks_for_choice(const ogmct_settings *settings, ogmct_key key)
{
    return ogmct_is(settings, key, "auto") ||
           (key == OGMCT_PENALTY_MATERIALS && settings->of[key].value.count == 1) ||
           (key == OGMCT_PREPARE_LAG && settings->of[key].value.count == 2);
}

bool ogmct_is_open(const ogmct_settings *settings, ogmct_key key)
{
    return !ogmct_text_of(settings, key) || ogmct_asks_for_choice(settings, key) ||
           ogmct_is(settings, key, "middle");
}
