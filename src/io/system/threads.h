/* How many threads to use, where the user has not said. */
#ifndef OGMCT_IO_SYSTEM_THREADS_H
#define OGMCT_IO_SYSTEM_THREADS_H

#include <stdbool.h>

/* OpenMP starts a thread on every core, even if a control group allows the time of only a few. This
 * lowers the calling thread's number to the quota, unless OMP_NUM_THREADS or omp_set_num_threads
 * has chosen one. Only a thread's first call acts, and the thread that loads the library makes that
 * at once. `root` is as in cgroup.h. */
void ogmct_fit_threads(const char *root);

/* Whether OMP_NUM_THREADS is set. */
bool ogmct_has_thread_setting(void);

enum { OGMCT_MOST_CORES = 8192 };

/* Overwrites is_own[OGMCT_MOST_CORES] with 1 for the cores that this process may use, else 0. */
void ogmct_mark_cores(int *is_own);

/* The threads for one of several processes on a host: its part of each of its cores, but no more
 * than `quota` cores rounded up. `users` is the sum of all the processes' marks. */
int ogmct_fair_threads(const int *is_own, const int *users, double quota);

#endif
