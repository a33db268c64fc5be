#include "base/mutex.h"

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

/* In the child, GNU's runtime would wait for ever for this thread's workers. Paused, it ends them,
 * and each side starts its own when it next needs them. LLVM's starts afresh in a child by itself,
 * and may not survive a hard pause. */
static void before_fork(void)
{
    omp_pause_resource_all(omp_pause_soft);
    for (int mutex = 0; mutex < OGMCT_MUTEX_COUNT; mutex++)
        pthread_mutex_lock(&mutexes[mutex]);
}

static void after_fork(void)
{
    for (int mutex = 0; mutex < OGMCT_MUTEX_COUNT; mutex++)
        pthread_mutex_unlock(&mutexes[mutex]);
}

/* On loading, since the workers may be the caller's own, from before our first call. The priority
 * puts it ahead of the constructors of a program that links us statically. */
__attribute__((constructor(101))) static void set_up(void)
{
    for (int mutex = 0; mutex < OGMCT_MUTEX_COUNT; mutex++)
        pthread_mutex_init(&mutexes[mutex], NULL);
    pthread_atfork(before_fork, after_fork, after_fork);
}
