#include "io/formats/archive.h"

#include "base/memory.h"
#include "io/system/file.h"
#include "io/system/output.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

/* Of a checksum, for the threads. */
enum { LEAST_PIECE = 1 << 18, MOST_PIECES = 512 };

typedef struct {
    char magic[12];
    uint32_t version;
} heading;

static const heading own_heading = {"ogmct-ckpt", OGMCT_ARCHIVE_VERSION};

uint32_t ogmct_checksum(uint32_t checksum, const void *at, size_t bytes)
{
    size_t piece = LEAST_PIECE * ogmct_pieces(bytes, (size_t)LEAST_PIECE * MOST_PIECES),
           pieces = bytes ? ogmct_pieces(bytes, piece) : 0;
    uLong parts[MOST_PIECES];
#pragma omp parallel for schedule(static) if (pieces > 1)
    for (size_t i = 0; i < pieces; i++)
        parts[i] = crc32_z(i ? 0 : checksum, (const Bytef *)at + i * piece,
                           ogmct_min_size(piece, bytes - i * piece));
    for (size_t i = 0; i < pieces; i++)
        checksum = (uint32_t)(i ? crc32_combine(checksum, parts[i],
                                                (z_off_t)ogmct_min_size(piece, bytes - i * piece))
                                : parts[0]);
    return checksum;
}

static bool damaged(const ogmct_archive *archive, const char *how, ogmct_error *error)
{
    return ogmct_reject(error,
                        "%s: the checkpoint is damaged: %s; run without --resume to start again",
                        archive->path, how);
}

bool ogmct_archive_transfer(ogmct_archive *archive, void *at, size_t bytes, ogmct_error *error)
{
    if (bytes == 0)
        return true;
    if (!archive->path) {
        archive->checksum = ogmct_checksum(archive->checksum, at, bytes);
        return fwrite(at, 1, bytes, archive->stream) == bytes ||
               ogmct_fail(error, "cannot write: %s", strerror(errno));
    }
    if (bytes > archive->size - archive->position || fread(at, 1, bytes, archive->stream) != bytes)
        return damaged(archive, "it holds less than it should", error);
    archive->position += bytes;
    return true;
}

bool ogmct_archive_seek(ogmct_archive *archive, size_t position, ogmct_error *error)
{
    if (position > archive->size ||
        fseeko(archive->stream, (off_t)(sizeof(heading) + position), SEEK_SET) != 0)
        return damaged(archive, "it holds less than it should", error);
    archive->position = position;
    return true;
}

typedef struct {
    ogmct_archivist *fill;
    void *context;
} filling;

static bool write_archive(FILE *stream, const void *content, ogmct_error *error)
{
    const filling *work = content;
    ogmct_archive archive = {stream};
    heading head = own_heading;
    return ogmct_archive_transfer(&archive, &head, sizeof head, error) &&
           work->fill(&archive, work->context, error) &&
           ogmct_archive_transfer(&archive, &(uint32_t){archive.checksum}, sizeof(uint32_t), error);
}

bool ogmct_archive_write(const char *path, ogmct_archivist *fill, void *context, ogmct_error *error)
{
    return ogmct_write_file(path, write_archive, &(filling){fill, context}, error);
}

static bool verify(ogmct_archive *archive, size_t file_size, ogmct_error *error)
{
    heading head;
    uint32_t stored;
    if (file_size < sizeof head + sizeof stored ||
        fread(&head, sizeof head, 1, archive->stream) != 1)
        return damaged(archive, "it is cut short", error);
    if (memcmp(head.magic, own_heading.magic, sizeof head.magic) != 0)
        return damaged(archive, "it does not start as one does", error);
    archive->version = head.version;
    if (head.version < 1 || head.version > OGMCT_ARCHIVE_VERSION)
        return ogmct_reject(error,
                            "%s: the checkpoint has format version %u, but this ogmct reads "
                            "up to version %d; it is damaged, or from a later release",
                            archive->path, head.version, OGMCT_ARCHIVE_VERSION);
    archive->size = file_size - sizeof head - sizeof stored;
    uint32_t checksum = ogmct_checksum(0, &head, sizeof head);
    for (char piece[1 << 16]; archive->position < archive->size;) {
        size_t bytes = ogmct_min_size(sizeof piece, archive->size - archive->position);
        if (!ogmct_archive_transfer(archive, piece, bytes, error))
            return false;
        checksum = ogmct_checksum(checksum, piece, bytes);
    }
    return (fread(&stored, sizeof stored, 1, archive->stream) == 1 && stored == checksum) ||
           damaged(archive, "its checksum does not match", error);
}

bool ogmct_archive_open(ogmct_archive *archive, const char *path, ogmct_error *error)
{
    *archive = (ogmct_archive){.path = ogmct_format(error, "%s", path)};
    size_t size;
    int file = archive->path ? ogmct_open_file(path, &size, error) : -1;
    if (file < 0)
        return false;
    archive->stream = fdopen(file, "r");
    if (archive->stream)
        return verify(archive, size, error) && ogmct_archive_seek(archive, 0, error);
    close(file);
    return ogmct_fail(error, "out of memory");
}

void ogmct_archive_close(ogmct_archive *archive)
{
    if (archive->stream)
        fclose(archive->stream);
    free(archive->path);
    *archive = (ogmct_archive){0};
}
