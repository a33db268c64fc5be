#include "io/volumes/nrrd_writer.h"

#include <math.h>

/* ITK's own space is the one in which it takes the directions as they stand. It assumes
 * millimetres, whatever the header says. */
static void write_space(FILE *stream, const ogmct_pages *pages)
{
    double ratio = ogmct_unit_ratio(pages, 1e-3), mm = isnan(ratio) ? 1 : ratio;
    fprintf(stream,
            "space: left-posterior-superior\n"
            "space directions: (%.15g,0,0) (0,%.15g,0) (0,0,%.15g)\n"
            "space origin: (%.15g,%.15g,%.15g)\n%s",
            mm * pages->pixel, mm * pages->pixel, mm * pages->spacing, mm * pages->origin[0],
            mm * pages->origin[1], mm * pages->origin[2],
            isnan(ratio) ? "" : "space units: \"mm\" \"mm\" \"mm\"\n");
}

/* The format has no field for these, so they have netCDF's names. */
static void write_scale(FILE *stream, const ogmct_pages *pages)
{
    fprintf(stream, "units:=%s\n", ogmct_value_unit(pages).text);
    if (pages->calibration.scale > 0)
        fprintf(stream, "scale_factor:=%.17g\nadd_offset:=%.17g\n", pages->calibration.scale,
                pages->calibration.offset);
}

bool ogmct_nrrd_write(FILE *stream, const void *content, ogmct_error *error)
{
    static const char *const types[] = {[1] = "uint8", [2] = "uint16", [4] = "float"};
    const ogmct_pages *pages = content;
    fprintf(stream,
            "NRRD0004\ntype: %s\ndimension: 3\nsizes: %zu %zu %zu\nkinds: domain domain domain\n"
            "endian: %s\nencoding: raw\n",
            types[ogmct_stored_size(pages)], pages->columns, pages->rows, pages->count,
            ogmct_is_big_endian() ? "big" : "little");
    write_space(stream, pages);
    write_scale(stream, pages);
    fputc('\n', stream);
    return ogmct_append_pages(stream, pages, error);
}
