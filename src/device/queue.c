#include "device/queue.h"

#include <string.h>

bool ogmct_queue_check(ogmct_queue *queue, int code, const char *action)
{
    if (code != 0 && !queue->has_failed)
        ogmct_error_set(&queue->error, false, "%s: %s", action,
                        queue->driver->describe(queue->session, code).text);
    queue->has_failed |= code != 0;
    return !queue->has_failed;
}

static void *kernel_named(ogmct_queue *queue, const char *name)
{
    size_t i = 0;
    while (i < queue->kernel_count && strcmp(queue->kernels[i].name, name) != 0)
        i++;
    if (i < queue->kernel_count)
        return queue->kernels[i].handle;
    void *handle = NULL;
    int code =
        i < OGMCT_MOST_KERNELS ? queue->driver->find_kernel(queue->session, name, &handle) : -1;
    if (!ogmct_queue_check(queue, code, "loading a kernel"))
        return NULL;
    queue->kernels[queue->kernel_count++].name = name;
    return queue->kernels[i].handle = handle;
}

void ogmct_queue_launch(ogmct_queue *queue, const char *kernel, ogmct_dispatch *dispatch)
{
    if (queue->launched - queue->finished == OGMCT_LAUNCHES_IN_FLIGHT)
        ogmct_queue_await(queue, queue->finished + 1);
    dispatch->kernel = queue->has_failed ? NULL : kernel_named(queue, kernel);
    dispatch->slot = queue->launched % OGMCT_LAUNCHES_IN_FLIGHT;
    if (dispatch->kernel)
        queue->launched += ogmct_queue_check(queue, queue->driver->launch(queue->session, dispatch),
                                             "starting a kernel");
}

void ogmct_queue_await(ogmct_queue *queue, size_t launch)
{
    for (; queue->finished < launch && queue->finished < queue->launched; queue->finished++)
        ogmct_queue_check(
            queue, queue->driver->await(queue->session, queue->finished % OGMCT_LAUNCHES_IN_FLIGHT),
            "running a kernel");
}

void ogmct_queue_copy(ogmct_queue *queue, ogmct_buffer buffer, ogmct_transfer transfer,
                      bool is_upload)
{
    if (queue->has_failed || transfer.bytes == 0)
        return;
    ogmct_queue_check(queue, queue->driver->copy(queue->session, buffer, transfer, is_upload),
                      is_upload ? "copying to it" : "copying from it");
    queue->copied += transfer.bytes * transfer.runs;
}

void ogmct_queue_release(ogmct_queue *queue)
{
    ogmct_queue_await(queue, queue->launched);
    for (size_t i = 0; i < queue->kernel_count; i++)
        queue->driver->release_kernel(queue->session, queue->kernels[i].handle);
    queue->driver->disconnect(queue->session);
}
