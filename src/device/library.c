#include "device/library.h"

#include <dlfcn.h>
#include <stdatomic.h>
#include <string.h>
#include <unistd.h>

/* The process that first loaded a driver. */
static _Atomic pid_t loader;

bool ogmct_has_loaded_driver(void)
{
    return loader != 0;
}

bool ogmct_load_symbols(const char *library, const ogmct_symbol *symbols, size_t count,
                        ogmct_error *error)
{
    if (loader != 0 && loader != getpid())
        return ogmct_fail(error, "this process was forked from one that had opened a GPU's driver; "
                                 "spawn it instead");
    void *handle = dlopen(library, RTLD_NOW | RTLD_LOCAL);
    if (!handle)
        return ogmct_fail(error, "%s", dlerror());
    loader = getpid();
    for (size_t i = 0; i < count; i++) {
        void *address = dlsym(handle, symbols[i].name);
        if (!address)
            return ogmct_fail(error, "%s has no %s", library, symbols[i].name);
        memcpy(symbols[i].function, (const void *)&address, sizeof address);
    }
    return true;
}
