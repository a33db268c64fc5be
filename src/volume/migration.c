#include "volume/migration.h"

#include "base/memory.h"

#include <stdlib.h>
#include <string.h>

/* Bytes: what every state starts with, and then each loop's own scalars before its x. */
enum { COMMON = 32952, OF_METHODS = 16, OF_SUBSETS = 29, OF_ROUNDS = 40 };

/* Format 1 did not mark the values that a run chose. */
static const char first_choices[] =
    "\nautomatic geometry.center=\nautomatic image.margin=\nautomatic image.overhang="
    "\nautomatic penalty.beta=\nautomatic penalty.delta=\nautomatic solver.overlap=";

char *ogmct_migrate_settings(uint32_t version, const char *description, ogmct_error *error)
{
    /* These take today's defaults, since their old values stand for steps that are gone. */
    static const char *const dropped[] = {
        "\nprepare.air=", "\nprepare.levels=", "\nprepare.stripes="};
    char *text = ogmct_format(error, "%s%s", description, version == 1 ? first_choices : "");
    for (size_t i = 0; text && i < sizeof dropped / sizeof *dropped; i++) {
        char *line = strstr(text, dropped[i]);
        if (line)
            line[1] = '#';
    }
    return text;
}

size_t ogmct_old_image_position(uint32_t version, bool is_fast, bool crosses_slices)
{
    if (!is_fast)
        return COMMON + OF_METHODS;
    return COMMON + (version == 1 || crosses_slices ? OF_SUBSETS : OF_ROUNDS);
}
