#include "base/team.h"

#include "base/numeric.h"

#include <math.h>

double ogmct_team_sum(const ogmct_team *team, double value)
{
    const double *values = team ? team->gather(team->context, value) : &value;
    double sum = 0;
    for (size_t rank = 0; rank < ogmct_team_size(team); rank++)
        sum += values[rank];
    return sum;
}

double ogmct_team_max(const ogmct_team *team, double value)
{
    const double *values = team ? team->gather(team->context, value) : &value;
    double most = values[0];
    for (size_t rank = 1; rank < ogmct_team_size(team); rank++)
        most = ogmct_max(values[rank], most);
    return most;
}

bool ogmct_team_any(const ogmct_team *team, bool is_so)
{
    return ogmct_team_max(team, is_so) > 0;
}

double ogmct_team_norm(const ogmct_team *team, double norm)
{
    return team ? sqrt(ogmct_team_sum(team, norm * norm)) : norm;
}

void ogmct_team_wait(const ogmct_team *team)
{
    ogmct_team_sum(team, 0);
}

bool ogmct_next_peer(const ogmct_team *team, size_t *round, size_t *peer)
{
    while (team && ++*round < 2 * team->size) {
        *peer = team->rank ^ *round;
        if (*peer < team->size)
            return true;
    }
    return false;
}
