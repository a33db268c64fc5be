/* What is to be found of the instrument's geometry. */
#ifndef OGMCT_ALIGN_SEARCH_H
#define OGMCT_ALIGN_SEARCH_H

#include <stdbool.h>

typedef struct {
    bool center, tilt, center_row, direction, shifts;
} ogmct_search;

#endif
