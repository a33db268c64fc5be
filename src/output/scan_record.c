#include "output/scan_record.h"

#include "base/memory.h"
#include "io/arrays/file_list.h"
#include "io/locator.h"
#include "io/system/file.h"
#include "output/image_writer.h"
#include "output/report.h"

#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define RECORD ".ogmct-scan"

typedef struct {
    char text[PATH_MAX];
} file_path;

static file_path path_in(const char *folder, const char *stem, const char *ending)
{
    file_path path;
    snprintf(path.text, sizeof path.text, "%s/%s%s", folder, stem, ending);
    return path;
}

static uint32_t stamp_file(uint32_t stamp, const char *path)
{
    struct stat status = {0};
    stat(path, &status);
    const int64_t facts[] = {status.st_size, status.st_mtim.tv_sec, status.st_mtim.tv_nsec};
    return ogmct_checksum(stamp, facts, sizeof facts);
}

uint32_t ogmct_stamp_scan(uint32_t stamp, const char *scan)
{
    if (!ogmct_is_series(scan)) {
        ogmct_location place = ogmct_locate(scan);
        const char *name = scan + (ogmct_base_name(place.file) - place.file);
        return stamp_file(ogmct_checksum(stamp, name, strlen(name)), place.file);
    }
    ogmct_file_list files;
    bool is_listed = ogmct_file_list_find(scan, &files, &(ogmct_error){0});
    for (size_t i = 0; is_listed && i < files.count; i++)
        stamp = stamp_file(stamp, files.paths[i]);
    ogmct_file_list_release(&files);
    return stamp;
}

static uint32_t stamp_summary(const char *folder)
{
    return stamp_file(0, path_in(folder, "summary", ".json").text);
}

/* In the archive, the values of the middle slice follow it. With no report there are none. */
typedef struct {
    ogmct_phrase label, name;
    size_t rows, columns;
} image_entry;

typedef struct {
    const ogmct_output *output;
    ogmct_scan_record *record;
} finished_scan;

static bool fill_archive(ogmct_archive *archive, void *self, ogmct_error *error)
{
    const finished_scan *scan = self;
    const ogmct_output *output = scan->output;
    bool is_written = ogmct_archive_transfer(archive, scan->record, sizeof *scan->record, error);
    for (size_t i = 0; is_written && i < scan->record->images; i++) {
        const ogmct_picture *middle = output->records[i].cuts.pictures;
        const char *label = output->methods->solves[i].label.text;
        image_entry entry = {.rows = output->options->has_report ? middle->rows : 0,
                             .columns = middle->columns};
        snprintf(entry.label.text, sizeof entry.label.text, "%s", label);
        snprintf(entry.name.text, sizeof entry.name.text, "%s",
                 ogmct_name_image(output->options, label, &output->calibration->grid).text);
        is_written = ogmct_archive_transfer(archive, &entry, sizeof entry, error) &&
                     ogmct_archive_transfer(archive, middle->values,
                                            entry.rows * entry.columns * sizeof(float), error);
    }
    return is_written;
}

/* As in the report, the image of least cost sets the greys, which a noisy one would wash out. */
bool ogmct_save_scan_record(const ogmct_output *output, const ogmct_output_options *asked,
                            ogmct_scan_record *record)
{
    const char *folder = output->options->directory.path;
    ogmct_summary summary = ogmct_summary_of(output->context, &output->summary);
    size_t best = ogmct_cheapest_result(&summary);
    record->summary_stamp = stamp_summary(folder);
    record->greys = ogmct_greys_for(asked, output->records[best].cuts.pictures);
    record->facts = (ogmct_scan_facts){summary.outcome, summary.center, summary.warning_count};
    snprintf(record->facts.label.text, sizeof record->facts.label.text, "%s",
             summary.results[best].method);
    record->images = summary.result_count;
    ogmct_remove_leftovers(path_in(folder, RECORD, "").text);
    return ogmct_archive_write(path_in(folder, RECORD, "").text, fill_archive,
                               &(finished_scan){output, record}, output->context->error);
}

/* The caller frees the picture's values, on failure too. */
static bool read_image(ogmct_archive *archive, image_entry *entry, ogmct_picture *middle,
                       ogmct_error *error)
{
    *middle = (ogmct_picture){0};
    if (!ogmct_archive_transfer(archive, entry, sizeof *entry, error))
        return false;
    size_t size = ogmct_product(entry->rows, entry->columns);
    *middle =
        (ogmct_picture){ogmct_allocate(size, sizeof(float), error), entry->rows, entry->columns};
    return middle->values &&
           ogmct_archive_transfer(archive, middle->values, size * sizeof(float), error);
}

/* Reads the record, and checks that each image is there. With greys, it draws them instead. */
static bool go_through(const char *folder, ogmct_scan_record *record, const ogmct_greys *greys,
                       ogmct_error *error)
{
    ogmct_archive archive;
    bool is_going = ogmct_archive_open(&archive, path_in(folder, RECORD, "").text, error) &&
                    ogmct_archive_transfer(&archive, record, sizeof *record, error);
    for (size_t i = 0; is_going && i < record->images; i++) {
        image_entry entry;
        ogmct_picture middle;
        is_going =
            read_image(&archive, &entry, &middle, error) &&
            (greys ? ogmct_write_file(path_in(folder, entry.label.text, ".png").text,
                                      ogmct_write_png, &(ogmct_shaded){&middle, *greys}, error)
                   : access(path_in(folder, entry.name.text, "").text, F_OK) == 0);
        free(middle.values);
    }
    ogmct_archive_close(&archive);
    return is_going;
}

bool ogmct_recall_scan_record(const char *folder, uint32_t stamp, ogmct_scan_record *record)
{
    return go_through(folder, record, NULL, &(ogmct_error){0}) && record->stamp == stamp &&
           record->summary_stamp == stamp_summary(folder);
}

bool ogmct_redraw_scan(const char *folder, ogmct_greys greys, ogmct_error *error)
{
    return go_through(folder, &(ogmct_scan_record){0}, &greys, error);
}
