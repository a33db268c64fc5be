#include "report/config_listing.h"

#include "base/memory.h"
#include "io/text/config_file.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char resolved_heading[] =
    "; Written by ogmct: every setting as resolved. Running it repeats the run.\n";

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
