#include "config/config.h"

#include "base/memory.h"
#include "config/scanner.h"
#include "io/locator.h"
#include "io/scanners/xtekct.h"
#include "io/system/input.h"
#include "io/system/shipped.h"
#include "io/text/config_file.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char resolved_heading[] =
    "; Written by ogmct: every setting as resolved. Running it repeats the run.\n";

typedef struct {
    ogmct_settings settings;
    const char *path;
    size_t lines[OGMCT_KEY_COUNT]; /* where each key was set; 0 if not yet */
} reader;

/* The user's own file of that name comes first. A folder, such as an earlier run's, is none. */
static bool is_file(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && !S_ISDIR(status.st_mode);
}

char *ogmct_locate_value(ogmct_key key, const char *value, const char *folder, int length,
                         ogmct_error *error)
{
    char *own = ogmct_format(error, "%.*s%s", length, folder, value);
    ogmct_path shipped;
    if (!own || key != OGMCT_PHANTOM_FILE || is_file(own) ||
        !ogmct_find_shipped("phantoms", value, ".txt", &shipped))
        return own;
    free(own);
    return ogmct_format(error, "%s", shipped.text);
}

char *ogmct_locate_config(const char *path, ogmct_error *error)
{
    ogmct_path shipped;
    return ogmct_format(error, "%s",
                        is_file(path)                                           ? path
                        : ogmct_find_shipped("configs", path, ".ini", &shipped) ? shipped.text
                                                                                : path);
}

/* A new string: the value, with a relative input path made relative to the config. */
static char *anchor(const reader *config, ogmct_key key, const char *value, ogmct_error *error)
{
    const ogmct_key_info *info = ogmct_key_info_of(key);
    ogmct_value parsed;
    bool is_relative = info->type == OGMCT_INPUT_PATH && *value && *value != '/' &&
                       ogmct_value_parse(info, value, &parsed, error) &&
                       parsed.word == OGMCT_NO_WORD;
    int folder = is_relative ? (int)(ogmct_base_name(config->path) - config->path) : 0;
    return ogmct_locate_value(key, value, config->path, folder, error);
}

static bool take_entry(void *context, const char *name, const char *value, size_t line,
                       ogmct_error *error)
{
    reader *config = context;
    ogmct_key key;
    if (!ogmct_find_key(name, &key, error))
        return false;
    char *text = anchor(config, key, value, error);
    char *origin = ogmct_format(error, "%s:%zu", config->path, line);
    const char *earlier =
        ogmct_is_given(&config->settings, key) ? ogmct_text_of(&config->settings, key) : "";
    bool is_taken =
        text && origin &&
        (config->lines[key] == 0 || strcmp(earlier, text) == 0 ||
         ogmct_reject(error, "%s has another value on line %zu", name, config->lines[key])) &&
        ogmct_settings_set(&config->settings, key, text, origin, error);
    config->lines[key] = line;
    free(text);
    free(origin);
    return is_taken;
}

/* A file from an instrument seldom has its axis in the middle. */
static bool take_scan_file(reader *config, ogmct_error *error)
{
    if (!ogmct_is_hdf5_file(config->path))
        return ogmct_reject(
            error, "%s: this holds data but no geometry; make a config for it with ogmct init",
            config->path);
    return ogmct_settings_set(&config->settings, OGMCT_DATA_PROJECTIONS, config->path, "", error) &&
           (ogmct_is_given(&config->settings, OGMCT_GEOMETRY_CENTER) ||
            ogmct_settings_set(&config->settings, OGMCT_GEOMETRY_CENTER, "auto", "", error));
}

bool ogmct_config_read(ogmct_settings *settings, const char *path, ogmct_error *error)
{
    reader config = {.path = path};
    bool is_read =
        ogmct_settings_copy(&config.settings, settings, error) &&
        (ogmct_is_xtekct(path)      ? ogmct_adopt_xtekct(&config.settings, path, error)
         : ogmct_is_data_file(path) ? take_scan_file(&config, error)
                                    : ogmct_config_file_read(path, take_entry, &config, error));
    ogmct_settings_release(is_read ? settings : &config.settings);
    if (is_read)
        *settings = config.settings;
    return is_read;
}

/* Writes the section's heading where a new one starts, and returns the key's own name. */
static const char *enter_section(FILE *stream, ogmct_key key)
{
    const char *name = ogmct_key_info_of(key)->name;
    size_t length = strcspn(name, ".");
    if (key == 0 || strncmp(name, ogmct_key_info_of(key - 1)->name, length + 1) != 0)
        fprintf(stream, "\n[%.*s]\n", (int)length, name);
    return name + length + 1;
}

static bool write_entry(FILE *stream, const ogmct_settings *settings, ogmct_key key,
                        const char *name, ogmct_error *error)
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
    fputs(settings->of[key].is_automatic ? "  ; worked out\n" : "\n", stream);
    free(value);
    return true;
}

bool ogmct_config_write_resolved(FILE *stream, const void *content, ogmct_error *error)
{
    const ogmct_settings *settings = content;
    fputs(resolved_heading, stream);
    for (ogmct_key key = 0; ogmct_is_run_key(key); key++) {
        const char *name = enter_section(stream, key);
        if (ogmct_text_of(settings, key) && !write_entry(stream, settings, key, name, error))
            return false;
    }
    return true;
}

bool ogmct_config_is_resolved(const char *path)
{
    char line[sizeof resolved_heading] = "";
    FILE *stream = fopen(path, "re");
    if (!stream)
        return false;
    bool is_resolved = fgets(line, sizeof line, stream) && strcmp(line, resolved_heading) == 0;
    fclose(stream);
    return is_resolved;
}

bool ogmct_config_write_template(FILE *stream, const ogmct_settings *settings, ogmct_error *error)
{
    fputs("; A config for ogmct run. To change a default, take away the ';' before its key.\n",
          stream);
    for (ogmct_key key = 0; ogmct_is_run_key(key); key++) {
        const ogmct_key_info *info = ogmct_key_info_of(key);
        const char *name = enter_section(stream, key);
        fprintf(stream, "\n; %s\n; Takes %s%s%s.\n", info->help, ogmct_allowed_values(info).text,
                info->unit ? "; unit: " : "", info->unit ? info->unit : "");
        if (!ogmct_is_given(settings, key) && !settings->of[key].is_automatic)
            fprintf(stream, ";%s =%s%s\n", name, info->preset ? " " : "",
                    info->preset ? info->preset : "");
        else if (!write_entry(stream, settings, key, name, error))
            return false;
    }
    return true;
}
