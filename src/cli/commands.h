/* The commands of the program, and the help for each. */
#ifndef OGMCT_CLI_COMMANDS_H
#define OGMCT_CLI_COMMANDS_H

#include "ogmct.h"

#include <stdbool.h>
#include <stdio.h>

typedef struct {
    const char *name, *operands;
    const char *summary; /* one line */
    const char *details, *flags, *examples;
    bool has_config;
    /* One of the three, for no, one or many operands after the config. */
    ogmct_status (*with_none)(ogmct_job *job);
    ogmct_status (*with_one)(ogmct_job *job, const char *operand);
    ogmct_status (*with_many)(ogmct_job *job, size_t count, const char *const *operands);
    bool is_optional; /* it may have no operand; the one operand is then NULL */
} cli_command;

/* NULL if there is none of that name. */
const cli_command *cli_find_command(const char *name);

/* For NULL, the list of all commands. */
void cli_print_help(FILE *stream, const cli_command *command);

#endif
