#include "io/scanners/scanners.h"

#include "base/numeric.h"
#include "io/scanners/hdf5_layout.h"

#include <string.h>
#include <strings.h>

extern const ogmct_scanner ogmct_data_exchange, ogmct_nxtomo, ogmct_nikon;

static const ogmct_scanner *const scanners[] = {&ogmct_data_exchange, &ogmct_nxtomo, &ogmct_nikon};

static bool has_ending(const char *path, const ogmct_scanner *scanner)
{
    const char *ending = strrchr(path, '.');
    return ending && scanner->ending && strcasecmp(ending, scanner->ending) == 0;
}

bool ogmct_is_sidecar(const char *path)
{
    for (size_t i = 0; i < OGMCT_COUNT(scanners); i++)
        if (has_ending(path, scanners[i]))
            return true;
    return false;
}

static ogmct_description blank_description(void)
{
    return (ogmct_description){.open_level = NAN,
                               .angle_start = NAN,
                               .angle_step = NAN,
                               .views = NAN,
                               .metres = 1,
                               .pitch = NAN,
                               .row_pitch = NAN,
                               .source_origin = NAN,
                               .source_detector = NAN,
                               .center_row = NAN,
                               .tilt = NAN};
}

bool ogmct_describe_scan(const char *path, ogmct_description *scan, ogmct_error *error)
{
    bool is_sidecar = ogmct_is_sidecar(path);
    *scan = blank_description();
    for (size_t i = 0; i < OGMCT_COUNT(scanners) && !scan->layout; i++) {
        bool may_fit = is_sidecar ? has_ending(path, scanners[i]) : !scanners[i]->ending;
        if (may_fit && !scanners[i]->describe(path, scan, error))
            return false;
        scan->layout = *scan->projections.text ? scanners[i]->layout : NULL;
    }
    return scan->layout ||
           ogmct_reject(error,
                        "%s: this is neither Data Exchange nor NXtomo, so name the dataset, as in "
                        "FILE:/group/data%s",
                        path, ogmct_list_stacks(path).text);
}
