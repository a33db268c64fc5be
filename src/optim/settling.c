#include "optim/settling.h"

#include "base/sum.h"

#include <string.h>

enum { FIRST_CHECK = 8 };

bool ogmct_has_settled(ogmct_settling *settling, size_t iteration, const float *point)
{
    if (settling->tolerance == 0 || iteration < FIRST_CHECK || iteration < settling->next_check)
        return false;
    bool has_settled = false;
    if (iteration > FIRST_CHECK) {
        double moved = ogmct_distance(settling->size, point, settling->earlier);
        has_settled = moved <= settling->moved &&
                      moved <= settling->tolerance * ogmct_norm(settling->size, point);
        settling->moved = moved;
    }
    memcpy(settling->earlier, point, settling->size * sizeof *point);
    settling->next_check = iteration + iteration / 2;
    return has_settled;
}
