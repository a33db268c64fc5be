/* How a volume may be cut up, what solves it, and where an unfinished one is kept. */
#ifndef OGMCT_VOLUME_OPTIONS_H
#define OGMCT_VOLUME_OPTIONS_H

#include <stdbool.h>
#include <stddef.h>

/* In the order of solver.device's words. */
typedef enum {
    OGMCT_ANY_DEVICE,
    OGMCT_NO_DEVICE,
    OGMCT_CUDA_DEVICE,
    OGMCT_OPENCL_DEVICE
} ogmct_device_kind;

typedef struct {
    ogmct_device_kind kind;
    bool has_index;
    size_t index;
} ogmct_device_options;

typedef struct {
    const char *directory; /* borrowed; NULL to stay in memory, in one piece */
    bool resumes;
    bool keeps_solutions;      /* even the last is in the checkpoint, to be written again */
    double checkpoint_seconds; /* may be infinite */
    size_t slab;               /* the most slices that one finishes; 0 to go by the memory */
    double overlap;            /* slices; NaN to go by the penalty */
    ogmct_device_options device;
} ogmct_volume_options;

#endif
