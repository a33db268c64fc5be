#include "optim/method.h"

#include "base/numeric.h"

#include <string.h>

const ogmct_method *ogmct_method_find(const char *name)
{
    static const ogmct_method *const methods[] = {&ogmct_gm,   &ogmct_heavy_ball_method,
                                                  &ogmct_fgm1, &ogmct_fgm2,
                                                  &ogmct_ogm1, &ogmct_ogm2,
                                                  &ogmct_fo,   &ogmct_fista,
                                                  &ogmct_pogm};
    for (size_t i = 0; i < OGMCT_COUNT(methods); i++)
        if (strcmp(methods[i]->name, name) == 0)
            return methods[i];
    return NULL;
}
