#include "io/system/budget.h"

#include "base/numeric.h"
#include "io/system/host.h"

#include <omp.h>

/* The rest is for the file cache and for other processes. */
#define PART_OF_AVAILABLE 0.85

ogmct_budget ogmct_find_budget(const ogmct_team *team, double limit, const char *limit_text)
{
    double available =
        -ogmct_team_max(team, -ogmct_available_memory() / (double)(team ? team->on_host : 1));
    /* The program with its libraries, MPI's, and each thread's stack and heap. */
    double base = OGMCT_MEBIBYTE * (19 + (team ? 24 : 0) + 0.5 * omp_get_max_threads());
    return (ogmct_budget){base, limit <= available ? limit : PART_OF_AVAILABLE * available,
                          ogmct_min(limit, available), limit, limit_text};
}

bool ogmct_check_budget(const ogmct_budget *budget, double bytes, const char *what,
                        ogmct_error *error)
{
    double needed = budget->base + bytes;
    if (needed > budget->limit)
        return ogmct_reject_setting(
            error, "solver.memory is %s, but the problem needs %.0f MiB of memory (%s)",
            budget->limit_text, ceil(needed / OGMCT_MEBIBYTE), what);
    return needed <= budget->most ||
           ogmct_reject(error,
                        "the problem needs %.0f MiB of memory, but %.0f MiB is available (%s)",
                        ceil(needed / OGMCT_MEBIBYTE), budget->most / OGMCT_MEBIBYTE, what);
}
