#include "settings/versions.h"

#include <stdlib.h>

bool ogmct_is_earlier(const char *version, const char *than)
{
    for (int part = 0; part < 3; part++) {
        char *own_end, *other_end;
        unsigned long own = strtoul(version, &own_end, 10), other = strtoul(than, &other_end, 10);
        if (own != other)
            return own < other;
        version = own_end + (*own_end == '.');
        than = other_end + (*other_end == '.');
    }
    return false;
}

const char *ogmct_former_default(const ogmct_key_info *key, const char *version)
{
    return key->since && ogmct_is_earlier(version, key->since) ? key->former : NULL;
}
