#include "io/arrays/pages.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/units.h"
#include "io/system/output.h"

#include <fcntl.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const struct {
    ogmct_sample sample;
    ogmct_interval limits;
} integers[] = {[OGMCT_UINT16] = {{OGMCT_UNSIGNED, 16}, {0, UINT16_MAX}},
                [OGMCT_UINT8] = {{OGMCT_UNSIGNED, 8}, {0, UINT8_MAX}},
                [OGMCT_INT8] = {{OGMCT_SIGNED, 8}, {INT8_MIN, INT8_MAX}}};

ogmct_sample ogmct_stored_sample(const ogmct_pages *pages)
{
    return pages->calibration.scale > 0 ? integers[pages->calibration.type].sample
                                        : (ogmct_sample){OGMCT_FLOAT, 32};
}

ogmct_value_scale ogmct_fit_value_scale(ogmct_integer_type type, ogmct_interval range)
{
    ogmct_interval limits = integers[type].limits;
    double scale =
        range.high > range.low ? (range.high - range.low) / (limits.high - limits.low) : 1;
    return (ogmct_value_scale){scale, range.low - scale * limits.low, type};
}

/* Counted from the type's least, so that the cast rounds down. */
static int stored_integer(ogmct_value_scale calibration, double value)
{
    ogmct_interval limits = integers[calibration.type].limits;
    return (int)limits.low +
           (int)ogmct_clamp((value - calibration.offset) / calibration.scale + (0.5 - limits.low),
                            0, limits.high - limits.low);
}

double ogmct_stored_number(ogmct_value_scale calibration, double value)
{
    return calibration.scale > 0 ? stored_integer(calibration, value) : value;
}

void ogmct_encode_values(ogmct_value_scale calibration, float *values, size_t count)
{
    unsigned char *bytes = (unsigned char *)values;
    for (size_t i = 0; calibration.scale > 0 && i < count; i++) {
        uint16_t stored = (uint16_t)stored_integer(calibration, values[i]);
        if (calibration.type == OGMCT_UINT16)
            memcpy(bytes + i * sizeof stored, &stored, sizeof stored);
        else
            bytes[i] = (unsigned char)stored;
    }
}

bool ogmct_is_all_finite(const float *values, size_t size)
{
    size_t finite = 0;
#pragma omp parallel for simd reduction(+ : finite) if (parallel : size > 65536)
    for (size_t i = 0; i < size; i++)
        finite += isfinite(values[i]) != 0;
    return finite == size;
}

bool ogmct_fetch_page(const ogmct_pages *pages, size_t index, float *page, ogmct_error *error)
{
    return pages->fetch(pages->context, index, page, error) &&
           (ogmct_is_all_finite(page, pages->rows * pages->columns) ||
            ogmct_fail(error, "it would have values that are not finite"));
}

bool ogmct_encode_page(const ogmct_pages *pages, size_t index, float *page, ogmct_error *error)
{
    if (!ogmct_fetch_page(pages, index, page, error))
        return false;
    ogmct_encode_values(pages->calibration, page, pages->rows * pages->columns);
    return true;
}

/* ImageJ reads "um" as micrometres. */
ogmct_phrase ogmct_length_unit(const ogmct_pages *pages)
{
    enum { LONGEST = 63 };
    ogmct_phrase plain = {""};
    size_t used = 0;
    for (const char *unit = pages->unit; *unit && used < LONGEST; unit++) {
        bool is_micro = strncmp(unit, "\u00B5", 2) == 0 || strncmp(unit, "\u03BC", 2) == 0;
        bool is_plain = *unit >= ' ' && *unit <= '~' && *unit != '=' && *unit != '\\';
        plain.text[used++] = (char)(is_micro ? 'u' : is_plain ? *unit : '_');
        unit += is_micro;
    }
    return plain;
}

ogmct_phrase ogmct_value_unit(const ogmct_pages *pages)
{
    return pages->is_hounsfield ? ogmct_phrase_of(OGMCT_HOUNSFIELD)
                                : ogmct_phrase_of("1/%s", ogmct_length_unit(pages).text);
}

double ogmct_unit_ratio(const ogmct_pages *pages, double metres)
{
    return ogmct_metres_in(pages->unit) / metres;
}

static size_t page_bytes(const ogmct_pages *pages)
{
    return pages->rows * pages->columns * ogmct_stored_size(pages);
}

static bool write_pages(int file, const ogmct_pages *pages, size_t first, size_t count,
                        size_t room_at, ogmct_error *error)
{
    size_t bytes = page_bytes(pages);
    float *page = ogmct_allocate(pages->rows, pages->columns * sizeof *page, error);
    bool is_written = page != NULL;
    for (size_t index = first; is_written && index < first + count; index++)
        is_written = ogmct_encode_page(pages, index, page, error) &&
                     ogmct_write_at(file, room_at + index * bytes, bytes, page, error);
    free(page);
    return is_written;
}

bool ogmct_append_pages(FILE *stream, const ogmct_pages *pages, ogmct_error *error)
{
    if (fflush(stream) != 0)
        return ogmct_cannot_write(error);
    size_t header = (size_t)ftello(stream);
    if (!pages->room_at)
        return write_pages(fileno(stream), pages, 0, pages->count, header, error);
    *pages->room_at = header;
    return ftruncate(fileno(stream), (off_t)(header + pages->count * page_bytes(pages))) == 0 ||
           ogmct_cannot_write(error);
}

bool ogmct_fill_room(const ogmct_pages *pages, size_t first, size_t count, const char *path,
                     size_t room_at, ogmct_error *error)
{
    int file = open(path, O_WRONLY | O_CLOEXEC | OGMCT_SHARED_WRITES);
    if (file < 0)
        return ogmct_cannot_write(error);
    bool is_written = write_pages(file, pages, first, count, room_at, error);
    close(file);
    return is_written;
}
