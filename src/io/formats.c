#include "io/formats.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "io/input.h"
#include "io/npy.h"
#include "io/png_reader.h"
#include "io/tiff_reader.h"

#include <string.h>
#include <unistd.h>

typedef ogmct_dataset *opener(const char *path, ogmct_error *error);

static opener *recognise(const char *path, ogmct_error *error)
{
    static const struct {
        char magic[5];
        opener *open;
    } formats[] = {{"II*\0", ogmct_tiff_open},  {"MM\0*", ogmct_tiff_open},
                   {"II+\0", ogmct_tiff_open},  {"MM\0+", ogmct_tiff_open},
                   {"\x93NUM", ogmct_npy_open}, {"\x89PNG", ogmct_png_open}};

    size_t size;
    int file = ogmct_open_input(path, &size, error);
    if (file < 0)
        return NULL;
    char magic[4] = {0};
    bool is_read = ogmct_read_at(file, path, 0, ogmct_min_size(size, sizeof magic), magic, error);
    close(file);
    for (size_t i = 0; is_read && i < OGMCT_COUNT(formats); i++)
        if (memcmp(magic, formats[i].magic, sizeof magic) == 0)
            return formats[i].open;
    if (is_read)
        ogmct_error_set(error, true, "%s: %s", path,
                        size ? "this is not a TIFF, .npy or PNG file" : "the file is empty");
    return NULL;
}

bool ogmct_is_data_file(const char *path)
{
    ogmct_error ignored;
    return recognise(path, &ignored) != NULL;
}

ogmct_dataset *ogmct_dataset_open(const char *path, ogmct_error *error)
{
    opener *open = recognise(path, error);
    return open ? open(path, error) : NULL;
}
