/* The command-line program, for a process that is alone or one of several. */
#ifndef OGMCT_CLI_PROGRAM_H
#define OGMCT_CLI_PROGRAM_H

#include "ogmct.h"

#include <stdbool.h>

typedef struct {
    bool is_first; /* the one that speaks, and carries out the commands other than run */
    void *context;
    void (*join)(void *context, ogmct_job *job);
    /* Tells of a failure, if there was one, and returns how all the processes are to end. */
    ogmct_status (*conclude)(void *context, ogmct_status status, const char *message);
} cli_company;

/* Returns the exit status. `company` is NULL for a process that is alone. */
int cli_main(int argc, char **argv, const cli_company *company);

#endif
