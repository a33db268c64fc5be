#include "io/scanners/scanners.h"

#include "base/numeric.h"
#include "io/scanners/hdf5_layout.h"

#include <string.h>
#include <strings.h>

extern const ogmct_scanner ogmct_data_exchange, ogmct_nxtomo, ogmct_nikon, ogmct_skyscan,
    ogmct_waygate;

static const ogmct_scanner *const scanners[] = {&ogmct_data_exchange, &ogmct_nxtomo, &ogmct_nikon,
                                                &ogmct_skyscan, &ogmct_waygate};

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

bool ogmct_describe_scan(const char *path, ogmct_description *scan, ogmct_error *error)
{
    return ogmct_describe_part(path, NULL, scan, error);
}

bool ogmct_describe_part(const char *path, const char *part, ogmct_description *scan,
                         ogmct_error *error)
{
    bool is_sidecar = ogmct_is_sidecar(path);
    *scan = ogmct_blank_description();
    for (size_t i = 0; i < OGMCT_COUNT(scanners) && !scan->layout; i++) {
        bool may_fit = is_sidecar ? has_ending(path, scanners[i]) : !scanners[i]->ending;
        if (may_fit && !scanners[i]->describe(path, part, scan, error))
            return false;
        scan->layout = *scan->projections.text ? scanners[i]->layout : NULL;
    }
    return scan->layout ||
           ogmct_reject(error,
                        "%s: this is neither Data Exchange nor NXtomo, so name the dataset, as in "
                        "FILE:/group/data%s",
                        path, ogmct_list_stacks(path).text);
}
