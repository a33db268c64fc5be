#include "io/scanners/mrc_file.h"

#include "base/memory.h"
#include "base/number.h"
#include "base/numeric.h"
#include "io/arrays/list.h"
#include "io/formats/raw.h"
#include "io/system/file.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Where the header's fields start, by the names in MRC2014 and IMOD. */
enum {
    NX = 0,
    MODE = 12,
    MX = 28,
    CELLA = 40,
    MAPC = 64,
    DMAX = 80,
    DMEAN = 84,
    NSYMBT = 92,
    EXTTYP = 104,
    NVERSION = 108,
    NINT = 128,
    NREAL = 130,
    IMOD_STAMP = 152,
    IMOD_FLAGS = 156,
    LABELS = 224,
    HEADER = 1024
};

/* The extended header of FEI's older files has room for 1024 frames. */
enum { FEI_RECORD = 128, FEI_EXTENSION = 1024 * FEI_RECORD };

#define ANGSTROM 1e-10

typedef struct {
    const char *path;
    int file;
    char header[HEADER + 1];
    bool is_swapped;
    ogmct_raw_layout layout;
} mrc;

/* The extended header has a record for each frame. Offsets count bytes. */
typedef struct {
    size_t size; /* 0 if they hold no angle */
    ogmct_sample_kind kind;
    size_t bits, angle_at;
    size_t pixel_at; /* 0 if they hold none */
} record_layout;

static double decode(const mrc *file, const char *bytes, ogmct_sample_kind kind, size_t bits)
{
    double value;
    ogmct_decode_samples((ogmct_sample){kind, bits, file->is_swapped}, bytes, 0, 1, &value);
    return value;
}

static size_t integer_at(const mrc *file, size_t offset, size_t bits)
{
    return (size_t)decode(file, file->header + offset, OGMCT_UNSIGNED, bits);
}

static double float_at(const mrc *file, size_t offset)
{
    return decode(file, file->header + offset, OGMCT_FLOAT, 32);
}

/* NaN beyond the extended header. */
static double extension_at(const mrc *file, size_t offset, ogmct_sample_kind kind, size_t bits)
{
    char bytes[8];
    return HEADER + offset + bits / 8 <= file->layout.offset &&
                   ogmct_read_at(file->file, file->path, HEADER + offset, bits / 8, bytes,
                                 &(ogmct_error){0})
               ? decode(file, bytes, kind, bits)
               : NAN;
}

/* The stamp of the byte order is often missing or wrong, but these numbers are small. */
static size_t largest_of_start(const mrc *file)
{
    size_t largest = integer_at(file, MAPC, 32);
    for (size_t offset = NX; offset <= MODE; offset += 4)
        largest |= integer_at(file, offset, 32);
    return largest;
}

static void find_byte_order(mrc *file)
{
    size_t as_native = largest_of_start(file);
    file->is_swapped = true;
    file->is_swapped = largest_of_start(file) < as_native;
}

/* Bytes are signed since MRC2014, but IMOD says for itself. */
static bool has_signed_bytes(const mrc *file)
{
    return memcmp(file->header + IMOD_STAMP, file->is_swapped ? "DOMI" : "IMOD", 4) == 0
               ? integer_at(file, IMOD_FLAGS, 32) & 1
               : integer_at(file, NVERSION, 32) / 10 == 2014 || !(float_at(file, DMAX) > 127);
}

static bool find_sample(const mrc *file, ogmct_sample *sample, ogmct_error *error)
{
    const ogmct_sample modes[] = {[0] = {has_signed_bytes(file) ? OGMCT_SIGNED : OGMCT_UNSIGNED, 8},
                                  [1] = {OGMCT_SIGNED, 16},
                                  [2] = {OGMCT_FLOAT, 32},
                                  [6] = {OGMCT_UNSIGNED, 16},
                                  [12] = {OGMCT_FLOAT, 16}};
    size_t mode = integer_at(file, MODE, 32);
    if (mode >= OGMCT_COUNT(modes) || modes[mode].bits == 0)
        return ogmct_reject(error,
                            "%s: the MRC mode is %zu, but only 0, 1, 2, 6 and 12 can be read; the "
                            "values are complex, coloured or packed, or the header is damaged",
                            file->path, mode);
    *sample = (ogmct_sample){modes[mode].kind, modes[mode].bits, file->is_swapped};
    return true;
}

/* On failure too, the file is to be closed. */
static bool open_header(const char *path, mrc *file, ogmct_error *error)
{
    *file = (mrc){path, ogmct_open_file(path, &(size_t){0}, error)};
    if (file->file < 0 || !ogmct_read_at(file->file, path, 0, HEADER, file->header, error))
        return false;
    find_byte_order(file);
    size_t columns = integer_at(file, NX, 32), rows = integer_at(file, NX + 4, 32),
           frames = integer_at(file, NX + 8, 32);
    file->layout = frames == 1 ? (ogmct_raw_layout){2, {rows, columns}}
                               : (ogmct_raw_layout){3, {frames, rows, columns}};
    file->layout.offset = HEADER + integer_at(file, NSYMBT, 32);
    return find_sample(file, &file->layout.sample, error);
}

static void close_header(const mrc *file)
{
    if (file->file >= 0)
        close(file->file);
}

/* SerialEM has flags for what a record holds, and its size, where others count their numbers. */
static bool has_serialem_flags(size_t flags, size_t size)
{
    static const size_t sizes[] = {2, 6, 4, 2, 2, 4, 2, 4, 2, 4, 2};
    size_t sum = 0;
    for (size_t i = 0; i < OGMCT_COUNT(sizes); i++)
        sum += flags >> i & 1 ? sizes[i] : 0;
    return sum > 0 && sum == size;
}

static record_layout records_of(const mrc *file)
{
    const char *type = file->header + EXTTYP;
    size_t integers = integer_at(file, NINT, 16), reals = integer_at(file, NREAL, 16);
    if (memcmp(type, "FEI1", 4) == 0 || memcmp(type, "FEI2", 4) == 0)
        return (record_layout){(size_t)fmax(extension_at(file, 0, OGMCT_UNSIGNED, 32), 0),
                               OGMCT_FLOAT, 64, 100, 156};
    if (memcmp(type, "SERI", 4) == 0 || has_serialem_flags(reals, integers))
        return (record_layout){reals & 1 ? integers : 0, OGMCT_SIGNED, 16};
    if (integers == 0 &&
        (4 * reals == FEI_RECORD || (reals == 0 && file->layout.offset == HEADER + FEI_EXTENSION)))
        return (record_layout){FEI_RECORD, OGMCT_FLOAT, 32, 0, 44};
    return (record_layout){reals > 0 ? 4 * (integers + reals) : 0, OGMCT_FLOAT, 32, 4 * integers};
}

/* Integers count hundredths of a degree. Angles that are all alike only hold a place. */
static double *read_angles(const mrc *file, size_t frames, ogmct_error *error)
{
    record_layout record = records_of(file);
    bool are_known = record.size > 0 && frames <= OGMCT_LONGEST_SIDE, differ = false;
    double *angles = ogmct_allocate(are_known ? frames : 0, sizeof *angles, error);
    for (size_t i = 0; angles && are_known && i < frames; i++) {
        angles[i] =
            extension_at(file, i * record.size + record.angle_at, record.kind, record.bits) /
            (record.kind == OGMCT_FLOAT ? 1 : 100);
        are_known = fabs(angles[i]) <= 720;
        differ |= fabs(angles[i] - angles[0]) > 1e-3;
    }
    if (!angles || (are_known && differ))
        return angles;
    ogmct_error_set(error, true, "%s: the extended header has no tilt angles", file->path);
    return free(angles), NULL;
}

/* A pixel of 1 Å stands for none. The cell comes first, as programs that bin frames keep it right.
 */
static double pitch_along(const mrc *file, size_t axis)
{
    record_layout record = records_of(file);
    double cell = float_at(file, CELLA + 4 * axis) / (double)integer_at(file, MX + 4 * axis, 32),
           recorded = record.pixel_at
                          ? extension_at(file, record.pixel_at, record.kind, record.bits)
                          : NAN;
    return cell > 0 && cell < INFINITY && cell != 1       ? cell * ANGSTROM
           : recorded > ANGSTROM / 100 && recorded < 1e-3 ? recorded
                                                          : NAN;
}

/* Microscopes fit unsigned counts into mode 1 by taking 32768 from them. */
static double dark_level_of(const mrc *file)
{
    return integer_at(file, MODE, 32) == 1 && float_at(file, DMEAN) < 0 ? -32768 : NAN;
}

static double axis_angle_of(const mrc *file)
{
    char number[16];
    double angle;
    for (const char *at = file->header + LABELS; at < file->header + HEADER; at++)
        if (sscanf(at, "Tilt axis angle = %15[-+0-9.]", number) == 1 &&
            ogmct_parse_number(number, &angle))
            return angle;
    return NAN;
}

bool ogmct_read_mrc_facts(const char *path, ogmct_mrc_facts *facts, ogmct_error *error)
{
    mrc file;
    bool is_read = open_header(path, &file, error);
    if (is_read)
        *facts = (ogmct_mrc_facts){pitch_along(&file, 0), pitch_along(&file, 1),
                                   dark_level_of(&file), axis_angle_of(&file)};
    close_header(&file);
    return is_read;
}

static ogmct_dataset *open_part(const mrc *file, const char *part, ogmct_error *error)
{
    size_t frames = integer_at(file, NX + 8, 32);
    if (!part)
        return ogmct_raw_open(file->path, &file->layout, error);
    if (strcmp(part, OGMCT_MRC_ANGLES) == 0)
        return ogmct_list_open(file->path, read_angles(file, frames, error), frames, "deg", error);
    ogmct_error_set(error, true, "%s: an MRC file has no part %s, only " OGMCT_MRC_ANGLES,
                    file->path, part);
    return NULL;
}

ogmct_dataset *ogmct_mrc_open(const char *path, const char *part, ogmct_error *error)
{
    mrc file;
    ogmct_dataset *dataset = open_header(path, &file, error) ? open_part(&file, part, error) : NULL;
    close_header(&file);
    return dataset;
}
