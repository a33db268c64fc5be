/* Parses and checks the text of one setting. */
#ifndef OGMCT_SETTINGS_VALUE_H
#define OGMCT_SETTINGS_VALUE_H

#include "base/phrase.h"
#include "settings/keys.h"

#include <stddef.h>

enum { OGMCT_LONGEST_LIST = 100, OGMCT_NO_WORD = -1 };

typedef struct {
    int word;      /* which of the key's words it is, or OGMCT_NO_WORD */
    double number; /* 0 or 1 for a switch */
    struct {
        size_t start, stop, step; /* an open stop is SIZE_MAX */
    } range;
    double items[OGMCT_LONGEST_LIST]; /* of a list: its numbers, or the indices of its words */
    size_t count;
} ogmct_value;

/* The error names the key, what was found and what it takes. */
bool ogmct_value_parse(const ogmct_key_info *key, const char *text, ogmct_value *value,
                       ogmct_error *error);

/* The key's word of that index, or "" past the last. */
ogmct_phrase ogmct_word_at(const ogmct_key_info *key, int index);

/* What the key takes, such as "auto or a number from 0 to 1". */
ogmct_phrase ogmct_allowed_values(const ogmct_key_info *key);

#endif
