#include "report/config_listing.h"

#include "base/memory.h"
#include "base/number.h"
#include "io/text/config_file.h"
#include "io/text/text.h"
#include "ogmct.h"
#include "report/markup.h"

#include <ctype.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define WRITTEN_BY "; Written by ogmct"
#define AS_RESOLVED ": every setting as resolved."

/* Writes the section's heading if the key written last, which may be "", has another. Returns the
 * key's own name. */
static const char *enter_section(FILE *stream, ogmct_key key, const char **last)
{
    const char *name = ogmct_key_info_of(key)->name;
    size_t length = strcspn(name, ".");
    if (strncmp(name, *last, length + 1) != 0)
        fprintf(stream, "\n[%.*s]\n", (int)length, name);
    *last = name;
    return name + length + 1;
}

static void end_entry(FILE *stream, const char *guess, const ogmct_settings *settings,
                      ogmct_key key)
{
    const ogmct_setting *setting = &settings->of[key];
    if (guess)
        fprintf(stream, "  ; a guess: %s", guess);
    else if (!isnan(setting->basis))
        fprintf(stream, "  ; " OGMCT_WORKED_OUT " for %s %s",
                key == OGMCT_PENALTY_BETA ? "sharpness" : "scan",
                ogmct_exact_text(setting->basis).text);
    else if (setting->is_automatic)
        fputs("  ; " OGMCT_WORKED_OUT, stream);
    fputc('\n', stream);
}

static bool write_entry(FILE *stream, const ogmct_settings *settings, ogmct_key key,
                        const char *name, const char *guess, ogmct_error *error)
{
    if (ogmct_is_array(settings, key)) {
        fprintf(stream, "; %s was an array in memory\n", name);
        return true;
    }
    const char *text = ogmct_text_of(settings, key);
    char folder[PATH_MAX] = "";
    bool is_relative = ogmct_key_info_of(key)->type == OGMCT_INPUT_PATH &&
                       ogmct_path_of(settings, key) && *text != '/';
    if (is_relative && !getcwd(folder, sizeof folder))
        return ogmct_fail(error, "cannot find the working directory");
    char *value = ogmct_format(error, "%s%s%s", folder, is_relative ? "/" : "", text);
    if (!value)
        return false;
    fprintf(stream, "%s = ", name);
    ogmct_config_file_write_value(stream, value);
    end_entry(stream, guess, settings, key);
    free(value);
    return true;
}

bool ogmct_config_write_resolved(FILE *stream, const void *content, ogmct_error *error)
{
    const ogmct_settings *settings = content;
    fprintf(stream, WRITTEN_BY " %s" AS_RESOLVED " Running it repeats the run.\n", ogmct_version());
    const char *last = "";
    for (ogmct_key key = 0; ogmct_is_run_key(key); key++) {
        const char *name = enter_section(stream, key, &last);
        if (ogmct_text_of(settings, key) && !write_entry(stream, settings, key, name, NULL, error))
            return false;
    }
    return true;
}

bool ogmct_is_resolved_config(const char *path)
{
    ogmct_text text;
    const char *line =
        ogmct_text_read(&text, path, &(ogmct_error){0}) ? ogmct_text_line(&text) : NULL;
    bool is_ours =
        line && strncmp(line, WRITTEN_BY, strlen(WRITTEN_BY)) == 0 && strstr(line, AS_RESOLVED);
    ogmct_text_release(&text);
    return is_ours;
}

bool ogmct_config_write_template(FILE *stream, const ogmct_template *listing, ogmct_error *error)
{
    const ogmct_settings *settings = listing->settings;
    const char *const *guesses = listing->guesses, *last = "";
    fputs("; A config for ogmct run. To change a default, take away the ';' before its key.\n",
          stream);
    if (!listing->shows_all)
        fputs("; These keys matter most. ogmct init --all prints the rest too.\n", stream);
    for (ogmct_key key = 0; ogmct_is_run_key(key); key++) {
        bool is_set = ogmct_is_given(settings, key) || settings->of[key].is_automatic,
             is_explained = listing->shows_all || listing->is_shown[key];
        if (!is_explained && !is_set)
            continue;
        const ogmct_key_info *info = ogmct_key_info_of(key);
        const char *name = enter_section(stream, key, &last);
        if (is_explained)
            fprintf(stream, "\n; %s\n; Takes %s%s%s.\n", info->help,
                    ogmct_allowed_values(info).text, info->unit ? "; unit: " : "",
                    info->unit ? info->unit : "");
        /* The unit follows by itself once a pitch is filled in. */
        if (is_set && guesses[key] && key == OGMCT_GEOMETRY_UNIT)
            fputc(';', stream);
        if (!is_set) {
            fprintf(stream, ";%s =%s%s", name, info->preset ? " " : "",
                    info->preset ? info->preset : "");
            end_entry(stream, guesses[key], settings, key);
        } else if (!write_entry(stream, settings, key, name, guesses[key], error))
            return false;
    }
    return true;
}

void ogmct_config_write_table(FILE *stream, const ogmct_settings *settings)
{
    fputs("<table>\n", stream);
    for (ogmct_key key = 0; ogmct_is_run_key(key); key++) {
        if (!ogmct_text_of(settings, key))
            continue;
        bool is_automatic = settings->of[key].is_automatic;
        fprintf(stream, "<tr%s><th>%s<td>",
                is_automatic || ogmct_is_given(settings, key) ? "" : " class=\"default\"",
                ogmct_key_info_of(key)->name);
        ogmct_write_escaped(stream, ogmct_text_of(settings, key));
        fputs(is_automatic ? " <mark>automatic</mark>\n" : "\n", stream);
    }
    fputs("</table>\n", stream);
}

/* As one word of a shell's command. */
static void write_quoted(FILE *stream, const char *start, const char *text)
{
    bool is_plain = true;
    for (const char *at = text; *at; at++)
        is_plain &= isalnum((unsigned char)*at) || strchr("_-+.,:/=@%", *at);
    fprintf(stream, is_plain ? " %s" : " '%s", start);
    for (; *text; text++)
        if (*text == '\'')
            fputs("'\\''", stream);
        else
            fputc(iscntrl((unsigned char)*text) ? '?' : *text, stream);
    fputs(is_plain ? "" : "'", stream);
}

void ogmct_config_write_command(FILE *stream, const ogmct_settings *settings,
                                const char *config_path, const ogmct_settings *configured)
{
    fputs("ogmct run", stream);
    write_quoted(stream, config_path && *config_path == '-' ? "./" : "",
                 config_path ? config_path : "/dev/null");
    for (ogmct_key key = 0; ogmct_is_run_key(key); key++) {
        const char *text = ogmct_is_given(settings, key) ? ogmct_text_of(settings, key) : "",
                   *before = ogmct_is_given(configured, key) ? ogmct_text_of(configured, key) : "";
        if (strcmp(text, before) == 0)
            continue;
        bool is_out = key == OGMCT_OUTPUT_DIRECTORY && *text;
        fputs(is_out ? " --out" : " --set", stream);
        write_quoted(stream,
                     is_out ? "" : ogmct_phrase_of("%s=", ogmct_key_info_of(key)->name).text, text);
    }
}
