#include "io/scanners/scanners.h"

#include "base/numeric.h"
#include "io/arrays/file_list.h"
#include "io/scanners/hdf5_layout.h"
#include "io/system/file.h"

extern const ogmct_scanner ogmct_data_exchange, ogmct_nxtomo, ogmct_nexus, ogmct_tilt_series,
    ogmct_zeiss, ogmct_nikon, ogmct_nikon_helix, ogmct_skyscan, ogmct_waygate;

static const ogmct_scanner *const scanners[] = {
    &ogmct_data_exchange, &ogmct_nxtomo,      &ogmct_nexus,   &ogmct_tilt_series, &ogmct_zeiss,
    &ogmct_nikon,         &ogmct_nikon_helix, &ogmct_skyscan, &ogmct_waygate};

static bool has_ending(const char *path, const ogmct_scanner *scanner)
{
    return scanner->ending && ogmct_has_ending(path, scanner->ending);
}

bool ogmct_is_sidecar(const char *path)
{
    for (size_t i = 0; i < OGMCT_COUNT(scanners); i++)
        if (has_ending(path, scanners[i]))
            return true;
    return false;
}

/* Only Zeiss's files describe a scan as a series. */
static ogmct_file_format format_of_scan(const char *path)
{
    if (!ogmct_is_series(path))
        return ogmct_format_of(path);
    ogmct_file_list files;
    bool is_zeiss = ogmct_file_list_find(path, &files, &(ogmct_error){0}) &&
                    ogmct_format_of(files.paths[0]) == OGMCT_OLE_FILE;
    ogmct_file_list_release(&files);
    return is_zeiss ? OGMCT_OLE_FILE : OGMCT_UNKNOWN_FILE;
}

bool ogmct_describe_part(const char *path, const char *part, ogmct_description *scan,
                         ogmct_error *error)
{
    bool is_sidecar = ogmct_is_sidecar(path);
    ogmct_file_format format = format_of_scan(path);
    *scan = ogmct_blank_description();
    for (size_t i = 0; i < OGMCT_COUNT(scanners) && !scan->layout; i++) {
        bool may_fit = is_sidecar ? has_ending(path, scanners[i])
                                  : !scanners[i]->ending && scanners[i]->format == format;
        if (may_fit && !scanners[i]->describe(path, part, scan, error))
            return false;
        scan->layout = *scan->projections.text ? scanners[i]->layout : NULL;
    }
    return true;
}

bool ogmct_describe_scan(const char *path, ogmct_description *scan, ogmct_error *error)
{
    bool is_read = ogmct_describe_part(path, NULL, scan, error);
    if (!is_read || scan->layout)
        return is_read;
    if (ogmct_format_of(path) != OGMCT_HDF5_FILE)
        return ogmct_reject(
            error, "%s: this holds data but no geometry; make a config for it with ogmct init",
            path);
    return ogmct_reject(error,
                        "%s: this is neither Data Exchange nor NXtomo, so name the dataset, as in "
                        "FILE:/group/data%s",
                        path, ogmct_list_stacks(path).text);
}
