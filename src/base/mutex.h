/* The locks on what all jobs share, and what it takes for a forked child to go on using the
 * library. A fork waits until it has every lock, so that the child gets none from a thread that it
 * lacks. `omp critical` gives no such promise, so it is not used. */
#ifndef OGMCT_BASE_MUTEX_H
#define OGMCT_BASE_MUTEX_H

typedef enum {
    OGMCT_MUTEX_HDF5,
    OGMCT_MUTEX_FITS,
    OGMCT_MUTEX_DSDP,
    OGMCT_MUTEX_FFTW,
    OGMCT_MUTEX_BATCH, /* the forward projector's */
    OGMCT_MUTEX_COUNT
} ogmct_mutex;

/* Whoever holds one may take only those after it, and must call none of the caller's functions. */
void ogmct_mutex_lock(ogmct_mutex mutex);
void ogmct_mutex_unlock(ogmct_mutex mutex);

#endif
