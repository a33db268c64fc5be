#include "io/arrays/pages.h"

#include "base/memory.h"
#include "base/numeric.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

ogmct_value_scale ogmct_fit_value_scale(double low, double high)
{
    return (ogmct_value_scale){high > low ? (high - low) / UINT16_MAX : 1, low};
}

bool ogmct_is_all_finite(const float *values, size_t size)
{
    size_t finite = 0;
#pragma omp parallel for simd reduction(+ : finite) if (parallel : size > 65536)
    for (size_t i = 0; i < size; i++)
        finite += isfinite(values[i]) != 0;
    return finite == size;
}

bool ogmct_encode_page(const ogmct_pages *pages, size_t index, float *page, ogmct_error *error)
{
    size_t size = pages->rows * pages->columns;
    if (!pages->fetch(pages->context, index, page, error))
        return false;
    if (!ogmct_is_all_finite(page, size))
        return ogmct_fail(error, "it would have values that are not finite");
    ogmct_value_scale calibration = pages->calibration;
    for (size_t i = 0; calibration.scale > 0 && i < size; i++) {
        uint16_t stored = (uint16_t)ogmct_clamp(
            (page[i] - calibration.offset) / calibration.scale + 0.5, 0, UINT16_MAX);
        memcpy((char *)page + i * sizeof stored, &stored, sizeof stored);
    }
    return true;
}

static bool write_at(int file, const char *bytes, size_t count, size_t position)
{
    for (size_t done = 0; done < count;) {
        ssize_t some = pwrite(file, bytes + done, count - done, (off_t)(position + done));
        if (some < 0 && errno != EINTR)
            return false;
        done += some > 0 ? (size_t)some : 0;
    }
    return true;
}

static bool cannot_write(ogmct_error *error)
{
    return ogmct_fail(error, "cannot write: %s", strerror(errno));
}

bool ogmct_fill_room(const ogmct_pages *pages, size_t first, size_t count, const char *path,
                     size_t room_at, ogmct_error *error)
{
    /* Without O_DSYNC, Linux's NFS client widens a write to its whole cached page, and so would put
     * stale bytes over those that another host wrote beside it. */
    int file = open(path, O_WRONLY | O_CLOEXEC | O_DSYNC);
    if (file < 0)
        return cannot_write(error);
    size_t bytes = pages->rows * pages->columns * ogmct_stored_size(pages);
    float *page = ogmct_allocate(pages->rows, pages->columns * sizeof *page, error);
    bool is_written = page != NULL;
    for (size_t index = first; is_written && index < first + count; index++)
        is_written =
            ogmct_encode_page(pages, index, page, error) &&
            (write_at(file, (char *)page, bytes, room_at + index * bytes) || cannot_write(error));
    free(page);
    close(file);
    return is_written;
}
