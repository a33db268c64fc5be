/* The work that one device has been given, in order. After its first failure it does nothing, so
 * callers need look only once, at the end. */
#ifndef OGMCT_DEVICE_QUEUE_H
#define OGMCT_DEVICE_QUEUE_H

#include "device/driver.h"

enum { OGMCT_MOST_KERNELS = 48 };

typedef struct {
    const ogmct_driver *driver;
    void *session;
    size_t launched, finished; /* launches are numbered from 1 */
    size_t copied;             /* bytes, either way */
    struct {
        const char *name;
        void *handle;
    } kernels[OGMCT_MOST_KERNELS]; /* those that have been launched */
    size_t kernel_count;
    bool has_failed;
    ogmct_error error;
} ogmct_queue;

/* Takes a driver's code, and returns whether all is still well. */
bool ogmct_queue_check(ogmct_queue *queue, int code, const char *action);

/* Fills in the dispatch's kernel and slot. */
void ogmct_queue_launch(ogmct_queue *queue, const char *kernel, ogmct_dispatch *dispatch);

/* Waits for all launches up to that one. */
void ogmct_queue_await(ogmct_queue *queue, size_t launch);

/* No unfinished launch may use the buffer. */
void ogmct_queue_copy(ogmct_queue *queue, ogmct_buffer buffer, ogmct_transfer transfer,
                      bool is_upload);

/* Ends the session. */
void ogmct_queue_release(ogmct_queue *queue);

#endif
