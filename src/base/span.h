/* State that can be saved and put back: runs of bytes with no pointers in them. */
#ifndef OGMCT_BASE_SPAN_H
#define OGMCT_BASE_SPAN_H

#include <stddef.h>

typedef struct {
    void *at;
    size_t bytes;
} ogmct_span;

#define OGMCT_SPAN(variable) ((ogmct_span){&(variable), sizeof(variable)})

/* Those not in use are empty. */
typedef struct {
    ogmct_span spans[20];
} ogmct_state;

#endif
