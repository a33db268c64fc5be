/* A value for every key, each with the place that it came from. */
#ifndef OGMCT_SETTINGS_SETTINGS_H
#define OGMCT_SETTINGS_SETTINGS_H

#include "settings/value.h"

/* A caller's array in place of a file. */
typedef struct {
    const void *values; /* borrowed; NULL if there is none */
    int type;           /* which of data.type's words */
    size_t shape[3];
    const unsigned char *is_masked; /* borrowed; NULL if no value is missing */
} ogmct_given_array;

typedef struct {
    char *text;        /* NULL if the key has no value */
    char *origin;      /* such as "scan.ini:14"; NULL unless a user gave the value */
    bool is_automatic; /* the job chose it */
    /* What a run worked it out for, if it holds for nothing else: the scan's identity for a table
     * of shifts, and the sharpness for β. Else NaN. */
    double basis;
    ogmct_value value;
    ogmct_given_array array;
} ogmct_setting;

/* A list that was given for a key that takes one number. The key itself has the first. */
typedef struct {
    bool is_allowed;
    ogmct_key key;
    ogmct_value values; /* with a count of 0 if there is no such list */
} ogmct_swept_key;

typedef struct ogmct_settings {
    ogmct_setting of[OGMCT_KEY_COUNT];
    ogmct_swept_key sweep;
} ogmct_settings;

/* Both fill all of `settings`, which is to be released on failure too. */
bool ogmct_settings_preset(ogmct_settings *settings, ogmct_error *error);
bool ogmct_settings_copy(ogmct_settings *settings, const ogmct_settings *from, ogmct_error *error);
void ogmct_settings_release(ogmct_settings *settings);

/* Ignores case. For an unknown name, the error suggests the nearest. */
bool ogmct_find_key(const char *name, ogmct_key *key, ogmct_error *error);

/* Empty text restores the default. An `origin` of "" is a place with no name. On failure the
 * setting stays as it was. */
bool ogmct_settings_set(ogmct_settings *settings, ogmct_key key, const char *text,
                        const char *origin, ogmct_error *error);

bool ogmct_settings_set_array(ogmct_settings *settings, ogmct_key key, ogmct_given_array array,
                              ogmct_error *error);

/* For the commands that sweep nothing. */
bool ogmct_refuse_sweep(const ogmct_settings *settings, ogmct_error *error);

/* Records what the job chose where the user left a choice, so that it can be written out. */
bool ogmct_settings_resolve(ogmct_settings *settings, ogmct_key key, const char *text,
                            ogmct_error *error);
bool ogmct_settings_resolve_number(ogmct_settings *settings, ogmct_key key, double number,
                                   ogmct_error *error);

static inline const char *ogmct_text_of(const ogmct_settings *settings, ogmct_key key)
{
    return settings->of[key].text;
}

static inline double ogmct_number_of(const ogmct_settings *settings, ogmct_key key)
{
    return settings->of[key].value.number;
}

/* `otherwise` stands for any of the key's words, and for no value. */
static inline double ogmct_number_or(const ogmct_settings *settings, ogmct_key key,
                                     double otherwise)
{
    const ogmct_setting *setting = &settings->of[key];
    return setting->text && setting->value.word == OGMCT_NO_WORD ? setting->value.number
                                                                 : otherwise;
}

static inline size_t ogmct_count_of(const ogmct_settings *settings, ogmct_key key)
{
    return (size_t)settings->of[key].value.number;
}

static inline int ogmct_word_of(const ogmct_settings *settings, ogmct_key key)
{
    return settings->of[key].value.word;
}

static inline bool ogmct_is_given(const ogmct_settings *settings, ogmct_key key)
{
    return settings->of[key].origin != NULL;
}

static inline bool ogmct_is_array(const ogmct_settings *settings, ogmct_key key)
{
    return settings->of[key].array.values != NULL;
}

/* Whether the value is that word of the key's. */
bool ogmct_is(const ogmct_settings *settings, ogmct_key key, const char *word);

/* Whether its value leaves the choice to a run: auto does, and so do a count of materials and a lag
 * with no start. */
bool ogmct_asks_for_choice(const ogmct_settings *settings, ogmct_key key);

/* Whether it does that, or has no value. */
bool ogmct_is_open(const ogmct_settings *settings, ogmct_key key);

/* The file that a key names, or NULL if it has no value or is one of its words. */
const char *ogmct_path_of(const ogmct_settings *settings, ogmct_key key);

/* If the error names a setting that a config gave, puts the file and line before that name. */
void ogmct_cite_origin(const ogmct_settings *settings, ogmct_error *error);

#endif
