#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for dladdr */

#include "base/mutex.h"

#include <dlfcn.h>
#include <omp.h>
#include <pthread.h>

static pthread_mutex_t mutexes[OGMCT_MUTEX_COUNT];

void ogmct_mutex_lock(ogmct_mutex mutex)
{
    pthread_mutex_lock(&mutexes[mutex]);
}

void ogmct_mutex_unlock(ogmct_mutex mutex)
{
    pthread_mutex_unlock(&mutexes[mutex]);
}

/* OpenMP 5's omp_pause_resource_all, or NULL. */
static int (*pause_workers)(int kind);
enum { SOFT_PAUSE = 1 };

static void *home_of(const void *symbol)
{
    Dl_info place;
    return symbol && dladdr(symbol, &place) ? place.dli_fbase : NULL;
}

/* A runtime that the process has loaded before us takes the place of ours, and may be older, as
 * that of PyTorch 2.5 is. So the function is not linked, and counts only in the runtime in use. */
static void find_pause(void)
{
    void *found = dlsym(RTLD_DEFAULT, "omp_pause_resource_all");
    if (home_of(found) == home_of(dlsym(RTLD_DEFAULT, "omp_get_max_threads")))
        *(void **)&pause_workers = found;
}

/* In the child, GNU's runtime would wait for ever for this thread's workers. Paused, it ends them,
 * and each side starts its own when it next needs them. LLVM's starts afresh in a child by itself,
 * and may not survive a hard pause. */
static void before_fork(void)
{
    if (pause_workers)
        pause_workers(SOFT_PAUSE);
    for (int mutex = 0; mutex < OGMCT_MUTEX_COUNT; mutex++)
        pthread_mutex_lock(&mutexes[mutex]);
}

static void after_fork(void)
{
    for (int mutex = 0; mutex < OGMCT_MUTEX_COUNT; mutex++)
        pthread_mutex_unlock(&mutexes[mutex]);
}

/* Workers that could not be paused are gone, so the child must never call on any. */
static void in_child(void)
{
    after_fork();
    if (!pause_workers)
        omp_set_max_active_levels(0);
}

/* On loading, since the workers may be the caller's own, from before our first call. The priority
 * puts it ahead of the constructors of a program that links us statically. */
__attribute__((constructor(101))) static void set_up(void)
{
    find_pause();
    for (int mutex = 0; mutex < OGMCT_MUTEX_COUNT; mutex++)
        pthread_mutex_init(&mutexes[mutex], NULL);
    pthread_atfork(before_fork, after_fork, in_child);
}
