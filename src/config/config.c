#include "config/config.h"

#include "base/memory.h"
#include "config/choices.h"
#include "io/locator.h"
#include "io/scanners/scanners.h"
#include "io/system/file.h"
#include "io/system/shipped.h"
#include "io/text/config_file.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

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

bool ogmct_is_example(const char *path)
{
    ogmct_path shipped;
    return ogmct_find_shipped("configs", ogmct_base_name(path), "", &shipped) &&
           strcmp(shipped.text, path) == 0;
}

/* An example brings only its tables, so the scan that it names is in the working directory. */
static bool is_users_own(const char *config_path, const char *value)
{
    return ogmct_is_example(config_path) &&
           !ogmct_find_shipped("configs", value, "", &(ogmct_path){""});
}

/* A new string: the value, with a relative input path made relative to the config. */
static char *anchor(const reader *config, ogmct_key key, const char *value, ogmct_error *error)
{
    const ogmct_key_info *info = ogmct_key_info_of(key);
    ogmct_value parsed;
    bool is_relative = info->type == OGMCT_INPUT_PATH && *value && *value != '/' &&
                       ogmct_value_parse(info, value, &parsed, error) &&
                       parsed.word == OGMCT_NO_WORD;
    is_relative &= !is_users_own(config->path, value);
    int folder = is_relative ? (int)(ogmct_base_name(config->path) - config->path) : 0;
    return ogmct_locate_value(key, value, config->path, folder, error);
}

static bool take_entry(void *context, const ogmct_config_entry *entry, ogmct_error *error)
{
    reader *config = context;
    ogmct_key key;
    if (!ogmct_find_key(entry->name, &key, error))
        return false;
    char *text = anchor(config, key, entry->value, error);
    char *origin = ogmct_format(error, "%s:%zu", config->path, entry->line);
    const char *earlier =
        ogmct_is_given(&config->settings, key) ? ogmct_text_of(&config->settings, key) : "";
    bool is_taken = text && origin &&
                    (config->lines[key] == 0 || strcmp(earlier, text) == 0 ||
                     ogmct_reject(error, "%s has another value on line %zu", entry->name,
                                  config->lines[key])) &&
                    ogmct_settings_set(&config->settings, key, text, origin, error) &&
                    ogmct_read_saved_choice(&config->settings, key, entry->comment, error);
    config->lines[key] = entry->line;
    free(text);
    free(origin);
    return is_taken;
}

/* Damage comes first, as it may be why there is no geometry. */
static bool check_described(const char *path, ogmct_error *error)
{
    ogmct_dataset *frames = NULL;
    bool is_whole = ogmct_is_sidecar(path) || (frames = ogmct_dataset_open(path, NULL, error));
    ogmct_dataset_close(frames);
    return is_whole && ogmct_describe_scan(path, &(ogmct_description){0}, error);
}

/* A file from an instrument seldom has its axis in the middle. */
static bool take_scan_file(reader *config, ogmct_error *error)
{
    if (ogmct_format_of(ogmct_locate(config->path).file) != OGMCT_HDF5_FILE &&
        !check_described(config->path, error))
        return false;
    return ogmct_settings_set(&config->settings, OGMCT_DATA_PROJECTIONS, config->path, "", error) &&
           (ogmct_is_given(&config->settings, OGMCT_GEOMETRY_CENTER) ||
            ogmct_settings_set(&config->settings, OGMCT_GEOMETRY_CENTER, "auto", "", error));
}

bool ogmct_config_read(ogmct_settings *settings, const char *path, ogmct_error *error)
{
    reader config = {.path = path};
    bool is_read = ogmct_settings_copy(&config.settings, settings, error) &&
                   (ogmct_is_sidecar(path) || ogmct_is_data_file(path)
                        ? take_scan_file(&config, error)
                        : ogmct_config_file_read(path, take_entry, &config, error));
    ogmct_settings_release(is_read ? settings : &config.settings);
    if (is_read)
        *settings = config.settings;
    return is_read;
}
