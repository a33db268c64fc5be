#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for sched_getaffinity */

#include "io/system/threads.h"

#include "io/system/cgroup.h"

#include <math.h>
#include <omp.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

bool ogmct_has_thread_setting(void)
{
    const char *setting = getenv("OMP_NUM_THREADS");
    return setting && *setting;
}

/* OpenMP keeps to the cores that there were at its start, even if the process is bound later. */
static int default_threads(void)
{
    static atomic_int cores;
    if (cores == 0)
        cores = omp_get_num_procs();
    return cores;
}

/* Changes when OpenMP goes back to its default, as LLVM's does in a forked child. Never 0. */
static pid_t runtime_id(void)
{
#ifdef KMP_VERSION_MAJOR
    return getpid();
#else
    return 1;
#endif
}

void ogmct_fit_threads(const char *root)
{
    static _Thread_local pid_t fitted_in;
    if (fitted_in == runtime_id() || ogmct_has_thread_setting())
        return;
    fitted_in = runtime_id();
    double allowed = ceil(ogmct_cgroup_quota(root).cores);
    if (isfinite(allowed) && allowed < default_threads() &&
        omp_get_max_threads() == default_threads())
        omp_set_num_threads((int)allowed);
}

/* Later, a request for a thread on every core could not be told from the default. */
__attribute__((constructor)) static void fit_on_loading(void)
{
    ogmct_fit_threads("");
}

static void mark_place(int place, int *is_own)
{
    int cores[OGMCT_MOST_CORES], count = omp_get_place_num_procs(place);
    if (count > OGMCT_MOST_CORES)
        return;
    omp_get_place_proc_ids(place, cores);
    for (int i = 0; i < count; i++)
        if (cores[i] < OGMCT_MOST_CORES)
            is_own[cores[i]] = 1;
}

/* Under OMP_PLACES this thread is already bound to the first place, and its mask shows only that.
 */
void ogmct_mark_cores(int *is_own)
{
    cpu_set_t mask[OGMCT_MOST_CORES / CPU_SETSIZE];
    bool is_known = sched_getaffinity(0, sizeof mask, mask) == 0;
    size_t count = (size_t)omp_get_num_procs();
    for (size_t core = 0; core < OGMCT_MOST_CORES; core++)
        is_own[core] = is_known ? CPU_ISSET_S(core, sizeof mask, mask) != 0 : core < count;
    for (int place = 0; place < omp_get_num_places(); place++)
        mark_place(place, is_own);
}

int ogmct_fair_threads(const int *is_own, const int *users, double quota)
{
    double cores = 1e-6; /* or six sixths might come to less than 1 */
    for (size_t core = 0; core < OGMCT_MOST_CORES; core++)
        cores += is_own[core] ? 1.0 / users[core] : 0;
    return (int)fmax(1, fmin(floor(cores), ceil(quota)));
}
