#include "io/system/signature.h"

#include "base/numeric.h"
#include "io/system/file.h"

#include <string.h>
#include <unistd.h>

#define BYTES(text) text, sizeof(text) - 1

static bool has_at(int file, size_t offset, const char *signature, size_t size)
{
    char bytes[16];
    return pread(file, bytes, size, (off_t)offset) == (ssize_t)size &&
           memcmp(bytes, signature, size) == 0;
}

/* It may follow a block of the user's, as in MATLAB's files. */
static bool is_hdf5(int file, size_t size)
{
    for (size_t offset = 0; offset < size; offset = offset ? 2 * offset : 512)
        if (has_at(file, offset, BYTES("\x89HDF\r\n\x1A\n")))
            return true;
    return false;
}

/* Files from before 2000, and FEI's, have no stamp, but they number their axes. */
static bool is_mrc(int file, const char *path)
{
    return has_at(file, 208, BYTES("MAP ")) ||
           has_at(file, 64, BYTES("\1\0\0\0\2\0\0\0\3\0\0\0")) || ogmct_has_ending(path, ".mrc");
}

static ogmct_file_format match(int file, const char *path, size_t size)
{
    static const struct {
        const char *signature;
        size_t size;
        ogmct_file_format format;
    } starts[] = {{BYTES("II*\0"), OGMCT_TIFF_FILE},
                  {BYTES("MM\0*"), OGMCT_TIFF_FILE},
                  {BYTES("II+\0"), OGMCT_TIFF_FILE},
                  {BYTES("MM\0+"), OGMCT_TIFF_FILE},
                  {BYTES("\x93NUM"), OGMCT_NPY_FILE},
                  {BYTES("\x89PNG"), OGMCT_PNG_FILE},
                  {BYTES("SIMPLE  ="), OGMCT_FITS_FILE},
                  {BYTES("\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1"), OGMCT_OLE_FILE}};
    for (size_t i = 0; i < OGMCT_COUNT(starts); i++)
        if (has_at(file, 0, starts[i].signature, starts[i].size))
            return starts[i].format;
    return is_hdf5(file, size)              ? OGMCT_HDF5_FILE
           : size > 0 && is_mrc(file, path) ? OGMCT_MRC_FILE
                                            : OGMCT_UNKNOWN_FILE;
}

bool ogmct_recognise(const char *path, ogmct_file_format *format, size_t *size, ogmct_error *error)
{
    int file = ogmct_open_file(path, size, error);
    *format = file >= 0 ? match(file, path, *size) : OGMCT_UNKNOWN_FILE;
    if (file >= 0)
        close(file);
    return file >= 0;
}

ogmct_file_format ogmct_format_of(const char *path)
{
    ogmct_file_format format;
    ogmct_recognise(path, &format, &(size_t){0}, &(ogmct_error){0});
    return format;
}
