/* What a program that runs as several processes needs beyond ogmct.h. */
#ifndef OGMCT_COMMANDS_RANKS_H
#define OGMCT_COMMANDS_RANKS_H

#include "base/team.h"
#include "ogmct.h"

/* Makes ogmct_job_run one member's part of a run, which every member must then call. Borrows the
 * team. */
void ogmct_job_join(ogmct_job *job, const ogmct_team *team);

#endif
