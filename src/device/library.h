/* Opens a driver's shared library. */
#ifndef OGMCT_DEVICE_LIBRARY_H
#define OGMCT_DEVICE_LIBRARY_H

#include "base/error.h"

typedef struct {
    const char *name;
    void *function; /* the address of a pointer to a function */
} ogmct_symbol;

/* The library stays loaded for good, since drivers start threads of their own. No driver survives a
 * fork, so this fails in the child of a process that has loaded one. */
bool ogmct_load_symbols(const char *library, const ogmct_symbol *symbols, size_t count,
                        ogmct_error *error);

bool ogmct_has_loaded_driver(void);

#endif
