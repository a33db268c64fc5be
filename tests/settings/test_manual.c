/* docs/configuration.md ends with the table of keys. To bring it up to date, run this test with
 * OGMCT_UPDATE_DOCS set. */
#include "settings/value.h"
#include "support/files.h"

static void write_tables(FILE *stream)
{
    for (ogmct_key key = 0; key < OGMCT_KEY_COUNT; key++) {
        const ogmct_key_info *info = ogmct_key_info_of(key);
        int section = (int)strcspn(info->name, ".");
        if (key == 0 ||
            strncmp(info->name, ogmct_key_info_of(key - 1)->name, (size_t)section + 1) != 0)
            fprintf(stream,
                    "\n### [%.*s]\n\n| Key | Default | Takes | Unit | Meaning "
                    "|\n|---|---|---|---|---|\n",
                    section, info->name);
        fprintf(stream, "| `%s` | %s | %s | %s | %s |\n", info->name + section + 1,
                info->preset ? text_of("`%s`", info->preset) : "", ogmct_allowed_values(info).text,
                info->unit ? info->unit : "", info->help);
    }
}

TEST(the_manual_has_the_table_of_keys)
{
    const char path[] = SOURCE_DIR "/docs/configuration.md", heading[] = "\n## Keys\n";
    const char *manual = read_bytes(path, NULL), *tables = strstr(manual, heading);
    require(tables, "%s has no heading for the keys", path);
    const char *written = getenv("OGMCT_UPDATE_DOCS") ? path : "expected.md";
    FILE *stream = fopen(written, "w");
    require(stream, "cannot write %s", written);
    fprintf(stream, "%.*s%s", (int)(tables - manual), manual, heading);
    write_tables(stream);
    fclose(stream);
    require(is_same_content(path, written), "%s is out of date", path);
}

int main(void)
{
    return RUN_CASES(CASE(the_manual_has_the_table_of_keys));
}
