#include "io/formats/fits.h"

#include "base/memory.h"
#include "base/mutex.h"

#include <fitsio.h>
#include <math.h>
#include <stdlib.h>
#include <sys/stat.h>

/* That are looked at. Those beyond the third must be 1 long. */
enum { MOST_AXES = 8 };

typedef struct {
    ogmct_dataset base;
    fitsfile *file;
} fits_dataset;

static bool check(const fits_dataset *fits, int status, ogmct_error *error)
{
    char cause[FLEN_STATUS];
    fits_get_errstatus(status, cause);
    fits_clear_errmsg();
    return status == 0 || ogmct_reject(error, "%s: the FITS file is truncated or damaged: %s",
                                       fits->base.name, cause);
}

static bool read_rows(ogmct_dataset *base, size_t frame, ogmct_selection rows, double *values,
                      ogmct_error *error)
{
    const fits_dataset *fits = (fits_dataset *)base;
    size_t run = rows.step == 1 ? rows.count : 1, size = run * base->columns;
    int status = 0;
    ogmct_mutex_lock(OGMCT_MUTEX_FITS);
    for (size_t i = 0; i < rows.count; i += run, values += size) {
        size_t first = (frame * base->rows + ogmct_selected(rows, i)) * base->columns;
        fits_read_img(fits->file, TDOUBLE, (LONGLONG)first + 1, (LONGLONG)size, &(double){NAN},
                      values, &(int){0}, &status);
    }
    bool is_read = check(fits, status, error);
    ogmct_mutex_unlock(OGMCT_MUTEX_FITS);
    return is_read;
}

static void release(ogmct_dataset *base)
{
    ogmct_mutex_lock(OGMCT_MUTEX_FITS);
    if (((fits_dataset *)base)->file)
        fits_close_file(((fits_dataset *)base)->file, &(int){0});
    ogmct_mutex_unlock(OGMCT_MUTEX_FITS);
}

/* A compressed image lies in an extension, behind an empty header. */
static bool find_image(const fits_dataset *fits, int *rank, ogmct_error *error)
{
    int status = 0, type = IMAGE_HDU;
    while (status == 0 &&
           (type != IMAGE_HDU || (fits_get_img_dim(fits->file, rank, &status) == 0 && *rank == 0)))
        fits_movrel_hdu(fits->file, 1, &type, &status);
    return status == END_OF_FILE
               ? ogmct_reject(error, "%s: the FITS file holds no image, or is truncated",
                              fits->base.name)
               : check(fits, status, error);
}

/* The type is that of the values once they are scaled. */
static ogmct_sample sample_of(int type)
{
    bool is_offset =
             type == SBYTE_IMG || type == USHORT_IMG || type == ULONG_IMG || type == ULONGLONG_IMG,
         is_unsigned = type == BYTE_IMG || (is_offset && type != SBYTE_IMG);
    return (ogmct_sample){type < 0      ? OGMCT_FLOAT
                          : is_unsigned ? OGMCT_UNSIGNED
                                        : OGMCT_SIGNED,
                          (size_t)abs(is_offset ? type / 10 * 8 : type)};
}

/* FITS counts its axes from the fastest. */
static bool read_shape(fits_dataset *fits, int rank, ogmct_error *error)
{
    LONGLONG sizes[MOST_AXES] = {0};
    int status = 0, type = 0;
    fits_get_img_sizell(fits->file, MOST_AXES, sizes, &status);
    fits_get_img_equivtype(fits->file, &type, &status);
    fits->base.sample = sample_of(type);
    while (rank > 2 && rank <= MOST_AXES && sizes[rank - 1] == 1)
        rank--;
    size_t shape[] = {(size_t)sizes[2], (size_t)sizes[1], (size_t)sizes[0]};
    return check(fits, status, error) &&
           ogmct_dataset_set_shape(&fits->base, rank, shape + (rank < 3 ? 3 - rank : 0), error);
}

static bool check_size(const fits_dataset *fits, ogmct_error *error)
{
    LONGLONG end = 0;
    struct stat file;
    int status = 0;
    fits_get_hduaddrll(fits->file, NULL, NULL, &end, &status);
    return check(fits, status, error) &&
           (stat(fits->base.name, &file) != 0 || file.st_size >= end ||
            ogmct_reject(error,
                         "%s: the file is truncated: its image ends at byte %lld, and it has %lld",
                         fits->base.name, end, (long long)file.st_size));
}

/* CFITSIO would read much into a name: brackets and URLs in its usual call, and a leading space or
 * '~' in any. */
static bool open_image(fits_dataset *fits, const char *path, ogmct_error *error)
{
    char *plain = ogmct_format(error, "%s%s", *path == '/' ? "" : "./", path);
    int status = 0, rank = 0;
    bool is_open =
        plain && check(fits, fits_open_diskfile(&fits->file, plain, READONLY, &status), error);
    free(plain);
    return is_open && find_image(fits, &rank, error) && read_shape(fits, rank, error) &&
           check_size(fits, error);
}

ogmct_dataset *ogmct_fits_open(const char *path, ogmct_error *error)
{
    fits_dataset *fits = ogmct_dataset_create(sizeof *fits, path, error);
    if (!fits)
        return NULL;
    fits->base.read = read_rows;
    fits->base.release = release;
    ogmct_mutex_lock(OGMCT_MUTEX_FITS);
    bool is_open = open_image(fits, path, error);
    ogmct_mutex_unlock(OGMCT_MUTEX_FITS);
    if (!is_open)
        ogmct_dataset_close(&fits->base);
    return is_open ? &fits->base : NULL;
}
