/* What a batch keeps of a finished scan, in the archive .ogmct-scan of its folder: the record, and
 * each image's name and middle slice. So a later run can pass over the scan, and draw it anew. */
#ifndef OGMCT_OUTPUT_SCAN_RECORD_H
#define OGMCT_OUTPUT_SCAN_RECORD_H

#include "base/number.h"
#include "output/output.h"
#include "report/batch_page.h"

enum { OGMCT_SHARED_KEYS = 7 };

/* What the first scan to finish hands on to the others. */
typedef struct {
    ogmct_number_text
        values[OGMCT_SHARED_KEYS]; /* of the keys of the grid and the strength; or "" */
    ogmct_phrase unit;
    double width, height; /* of its image, as lengths; no height unless rays cross slices */
} ogmct_shared_choices;

typedef struct {
    uint32_t stamp;         /* of the settings and the scan's files */
    uint32_t summary_stamp; /* by which another run into the folder shows */
    ogmct_shared_choices shared;
    ogmct_interval range; /* that all its integers span, if the batch chose that */
    ogmct_greys greys;    /* that would suit its own PNGs */
    ogmct_scan_facts facts;
    size_t images;
} ogmct_scan_record;

/* Carries a checksum over a scan's name, and the sizes and times of its files. */
uint32_t ogmct_stamp_scan(uint32_t stamp, const char *scan);

/* Fills in the summary's stamp and the last three fields from a finished run, and saves the record.
 * `asked` are the batch's options. */
bool ogmct_save_scan_record(const ogmct_output *output, const ogmct_output_options *asked,
                            ogmct_scan_record *record);

/* Whether the folder has a whole record with that stamp, and still the results that it speaks of.
 */
bool ogmct_recall_scan_record(const char *folder, uint32_t stamp, ogmct_scan_record *record);

/* Writes the folder's PNGs again. */
bool ogmct_redraw_scan(const char *folder, ogmct_greys greys, ogmct_error *error);

#endif
