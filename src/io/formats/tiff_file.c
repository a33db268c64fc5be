#include "io/formats/tiff_file.h"

#include "base/error.h"

#include <stdio.h>

#if TIFFLIB_VERSION >= 20221213

OGMCT_PRINTF(4, 0)
static int keep_first(TIFF *tiff, void *user, const char *module, const char *format,
                      va_list arguments)
{
    (void)tiff, (void)module;
    ogmct_tiff_file *file = user;
    if (file && !file->has_failed) {
        vsnprintf(file->cause, sizeof file->cause, format, arguments);
        file->has_failed = true;
    }
    return 1;
}

static TIFF *open_quietly(ogmct_tiff_file *file, int descriptor, const char *mode)
{
    TIFFOpenOptions *options = TIFFOpenOptionsAlloc();
    if (!options)
        return NULL;
    TIFFOpenOptionsSetErrorHandlerExtR(options, keep_first, file);
    TIFFOpenOptionsSetWarningHandlerExtR(options, keep_first, NULL);
    TIFF *tiff = TIFFFdOpenExt(descriptor, "TIFF", mode, options);
    TIFFOpenOptionsFree(options);
    return tiff;
}

#else

/* Before 4.5, libtiff has only handlers for the whole process. */
static TIFF *open_quietly(ogmct_tiff_file *file, int descriptor, const char *mode)
{
    (void)file;
    TIFFSetErrorHandler(NULL);
    TIFFSetWarningHandler(NULL);
    return TIFFFdOpen(descriptor, "TIFF", mode);
}

#endif

bool ogmct_tiff_file_open(ogmct_tiff_file *file, int descriptor, const char *mode)
{
    *file = (ogmct_tiff_file){.cause = "libtiff gives no reason"};
    file->tiff = open_quietly(file, descriptor, mode);
    return file->tiff != NULL;
}

void ogmct_tiff_file_close(ogmct_tiff_file *file)
{
    if (file->tiff)
        TIFFCleanup(file->tiff);
    file->tiff = NULL;
}
