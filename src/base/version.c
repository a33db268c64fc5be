#include "ogmct.h"

const char *ogmct_version(void)
{
    return OGMCT_VERSION;
}
