/* Settings as text: a config, a table or a command. */
#ifndef OGMCT_REPORT_CONFIG_LISTING_H
#define OGMCT_REPORT_CONFIG_LISTING_H

#include "settings/settings.h"

#include <stdio.h>

/* An ogmct_writer for ogmct_settings: the config that repeats a run, from any directory. */
bool ogmct_config_write_resolved(FILE *stream, const void *settings, ogmct_error *error);

/* Starts the comment on a value that a run chose. */
#define OGMCT_WORKED_OUT "worked out"

/* Whether a run of any release wrote that file. */
bool ogmct_is_resolved_config(const char *path);

typedef struct {
    const ogmct_settings *settings;
    bool shows_all;
    bool is_shown[OGMCT_KEY_COUNT]; /* otherwise; a key that has a value comes in any case, but bare
                                     */
    const char *guesses[OGMCT_KEY_COUNT]; /* why a value is only a guess, or NULL */
} ogmct_template;

/* Keys with their help. Those that still have their defaults are commented out. */
bool ogmct_config_write_template(FILE *stream, const ogmct_template *listing, ogmct_error *error);

/* In HTML, with the defaults and the automatic choices marked. */
void ogmct_config_write_table(FILE *stream, const ogmct_settings *settings);

/* The shell's command that runs with these settings, of which the config alone gives `configured`.
 * `config_path` may be NULL. */
void ogmct_config_write_command(FILE *stream, const ogmct_settings *settings,
                                const char *config_path, const ogmct_settings *configured);

#endif
