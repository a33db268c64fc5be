/* A short text that is passed by value. */
#ifndef OGMCT_BASE_PHRASE_H
#define OGMCT_BASE_PHRASE_H

#include "base/error.h"

typedef struct {
    char text[256];
} ogmct_phrase;

/* As printf; what does not fit is cut off. */
ogmct_phrase ogmct_phrase_of(const char *format, ...) OGMCT_PRINTF(1, 2);

#endif
