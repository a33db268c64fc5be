#include "io/volumes/mrc_writer.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

enum { LABEL_LENGTH = 80, VOLUME_SPACE_GROUP = 1, VERSION = 20140 };

/* With the specification's names. */
typedef struct {
    int32_t n[3], mode, nstart[3], m[3];
    float cella[3], cellb[3];
    int32_t mapcrs[3];
    float dmin, dmax, dmean;
    int32_t ispg, nsymbt;
    char extra[8], exttyp[4];
    int32_t nversion;
    char more_extra[84];
    float origin[3];
    char map[4];
    unsigned char machst[4];
    float rms;
    int32_t nlabl;
    char label[10][LABEL_LENGTH];
} mrc_header;

_Static_assert(sizeof(mrc_header) == 1024, "the header must have no padding");

static void set_grid(mrc_header *header, const ogmct_pages *pages)
{
    double ratio = ogmct_unit_ratio(pages, 1e-10), angstroms = isnan(ratio) ? 1 : ratio;
    const size_t sizes[] = {pages->columns, pages->rows, pages->count};
    for (int axis = 0; axis < 3; axis++) {
        double step = axis < 2 ? pages->pixel : pages->spacing;
        header->n[axis] = header->m[axis] = (int32_t)sizes[axis];
        header->cella[axis] = (float)(angstroms * step * (double)sizes[axis]);
        header->cellb[axis] = 90;
        header->mapcrs[axis] = axis + 1;
        header->origin[axis] = (float)(angstroms * pages->origin[axis]);
    }
}

/* A mean below the minimum and a negative deviation say that those two are not known. */
static void set_statistics(mrc_header *header, const ogmct_pages *pages)
{
    header->dmin = (float)ogmct_stored_number(pages->calibration, pages->extremes.low);
    header->dmax = (float)ogmct_stored_number(pages->calibration, pages->extremes.high);
    header->dmean = nextafterf(header->dmin, -INFINITY);
    header->rms = -1;
}

static void add_label(mrc_header *header, ogmct_phrase text)
{
    char *label = header->label[header->nlabl++];
    memset(label, ' ', LABEL_LENGTH);
    memcpy(label, text.text, strnlen(text.text, LABEL_LENGTH));
}

bool ogmct_mrc_write(FILE *stream, const void *content, ogmct_error *error)
{
    static const int32_t modes[] = {[1] = 0, [2] = 6, [4] = 2};
    const ogmct_pages *pages = content;
    unsigned char order = ogmct_is_big_endian() ? 0x11 : 0x44;
    mrc_header header = {.mode = modes[ogmct_stored_size(pages)],
                         .ispg = VOLUME_SPACE_GROUP,
                         .nversion = VERSION,
                         .map = {'M', 'A', 'P', ' '},
                         .machst = {order, order}};
    set_grid(&header, pages);
    set_statistics(&header, pages);
    add_label(&header, ogmct_phrase_of("ogmct: units=%s", ogmct_value_unit(pages).text));
    if (pages->calibration.scale > 0)
        add_label(&header, ogmct_phrase_of("scale_factor=%.17g add_offset=%.17g",
                                           pages->calibration.scale, pages->calibration.offset));
    fwrite(&header, sizeof header, 1, stream);
    return ogmct_append_pages(stream, pages, error);
}
