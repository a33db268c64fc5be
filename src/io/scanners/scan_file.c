#include "io/scanners/scan_file.h"

#include "base/units.h"
#include "io/formats/hdf5_file.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

/* A search gives up here, so that links that lead in circles cost little. */
enum { DEEPEST = 5, MOST_VISITS = 5000 };

static ogmct_inner_path join(const char *group, const char *name)
{
    ogmct_inner_path path;
    snprintf(path.text, sizeof path.text, "%s/%s", group, name);
    return path;
}

static ogmct_inner_path if_present(hid_t file, const char *group, const char *name)
{
    return ogmct_hdf5_has(file, join(group, name).text) ? join(group, name)
                                                        : (ogmct_inner_path){""};
}

/* The first of the names that gives a length with a known unit. Writers disagree on what a missing
 * unit means, by a factor of a million. */
static double first_length(hid_t file, const char *group, const char *const *names)
{
    for (; *names; names++) {
        ogmct_inner_path path = join(group, *names);
        double metres = ogmct_hdf5_number(file, path.text) *
                        ogmct_metres_in(ogmct_hdf5_string(file, path.text, "units").text);
        if (metres > 0 && metres < INFINITY)
            return metres;
    }
    return NAN;
}

#define NAMES(...) ((const char *const[]){__VA_ARGS__, NULL})

static void describe_data_exchange(hid_t file, ogmct_scan_file *scan)
{
    static const char instrument[] = "/measurement/instrument";
    *scan = (ogmct_scan_file){
        .layout = "Data Exchange",
        .projections = join("/exchange", "data"),
        .flats = if_present(file, "/exchange", "data_white"),
        .darks = if_present(file, "/exchange", "data_dark"),
        .angles = if_present(file, "/exchange", "theta"),
        .angle_start = ogmct_hdf5_number(file, "/process/acquisition/rotation/rotation_start"),
        .angle_step = ogmct_hdf5_number(file, "/process/acquisition/rotation/rotation_step"),
        .pitch = first_length(
            file, instrument,
            NAMES("detector/actual_pixel_size_x", "detection_system/objective/resolution",
                  "detector/pixel_size_x", "detector/x_pixel_size", "detector/pixel_size")),
        .row_pitch = first_length(file, instrument, NAMES("detector/actual_pixel_size_y"))};
}

static void describe_nxtomo(hid_t file, const char *entry, ogmct_scan_file *scan)
{
    /* ESRF's control key is the usual one, with alignment frames marked -1. */
    ogmct_inner_path control = if_present(file, entry, "instrument/detector/image_key_control");
    *scan = (ogmct_scan_file){
        .layout = "NXtomo",
        .projections = join(entry, "instrument/detector/data"),
        .image_key =
            *control.text ? control : if_present(file, entry, "instrument/detector/image_key"),
        .angles = join(entry, "sample/rotation_angle"),
        .angle_start = NAN,
        .angle_step = NAN,
        .pitch = first_length(file, entry,
                              NAMES("sample/x_pixel_size", "instrument/detector/x_pixel_size")),
        .row_pitch = first_length(
            file, entry, NAMES("sample/y_pixel_size", "instrument/detector/y_pixel_size"))};
}

typedef struct {
    hid_t file;
    const char *group;
    int depth, *visits;
    ogmct_inner_path *entry, *stacks; /* what has been found */
} search;

static void note_stack(hid_t dataset, const char *path, ogmct_inner_path *stacks)
{
    hid_t space = H5Dget_space(dataset);
    size_t used = strlen(stacks->text);
    if (H5Sget_simple_extent_ndims(space) == 3 && used < 200)
        snprintf(stacks->text + used, sizeof stacks->text - used, "%s %s",
                 used ? "," : "; it has stacks at", path);
    ogmct_hdf5_close(space);
}

static herr_t visit(hid_t group, const char *name, const H5L_info_t *link, void *context)
{
    (void)link;
    search inner = *(const search *)context;
    ogmct_inner_path path = join(inner.group, name);
    hid_t object = H5Oopen(group, name, H5P_DEFAULT);
    inner.group = path.text;
    if (H5Iget_type(object) == H5I_DATASET)
        note_stack(object, path.text, inner.stacks);
    else if (object >= 0 &&
             strcasecmp(ogmct_hdf5_string(object, "definition", NULL).text, "NXtomo") == 0)
        *inner.entry = path;
    else if (object >= 0 && ++inner.depth < DEEPEST)
        H5Literate(object, H5_INDEX_NAME, H5_ITER_INC, NULL, visit, &inner);
    ogmct_hdf5_close(object);
    return *inner.entry->text || ++*inner.visits > MOST_VISITS;
}

static bool describe(const char *path, ogmct_scan_file *scan, ogmct_error *error)
{
    *scan = (ogmct_scan_file){0};
    hid_t file = ogmct_hdf5_open_file(path, error);
    if (file < 0) {
        ogmct_error_prefix(error, "%s: ", path);
        return false;
    }
    ogmct_inner_path entry = {""}, stacks = {""};
    if (ogmct_hdf5_has(file, "/exchange/data"))
        describe_data_exchange(file, scan);
    else
        H5Literate(file, H5_INDEX_NAME, H5_ITER_INC, NULL, visit,
                   &(search){file, "", 0, &(int){0}, &entry, &stacks});
    if (*entry.text)
        describe_nxtomo(file, entry.text, scan);
    ogmct_hdf5_close(file);
    return scan->layout ||
           ogmct_reject(error,
                        "%s: this is neither Data Exchange nor NXtomo, so name the dataset, as in "
                        "FILE:/group/data%s",
                        path, stacks.text);
}

bool ogmct_scan_file_describe(const char *path, ogmct_scan_file *scan, ogmct_error *error)
{
    ogmct_hdf5_enter();
    bool is_described = describe(path, scan, error);
    ogmct_hdf5_leave();
    return is_described;
}
