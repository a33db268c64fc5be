/* How much memory a process may take, and the refusal of what needs more. */
#ifndef OGMCT_IO_SYSTEM_BUDGET_H
#define OGMCT_IO_SYSTEM_BUDGET_H

#include "base/error.h"
#include "base/team.h"

#define OGMCT_MEBIBYTE 1048576.0

/* In bytes. The members of a team get the least that any of them has. */
typedef struct {
    double base;         /* taken before the first array */
    double wanted, most; /* what a plan may fill, and what it may take if it cannot do with less */
    double limit;        /* solver.memory; infinite for auto */
    const char *limit_text;
} ogmct_budget;

ogmct_budget ogmct_find_budget(const ogmct_team *team, double limit, const char *limit_text);

/* Rejects arrays that take the process beyond the most. `what` says what they are for. */
bool ogmct_check_budget(const ogmct_budget *budget, double bytes, const char *what,
                        ogmct_error *error);

#endif
