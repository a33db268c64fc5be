/* The command line. */
#ifndef OGMCT_CLI_ARGUMENTS_H
#define OGMCT_CLI_ARGUMENTS_H

#include <stdbool.h>
#include <stddef.h>

/* A flag that stands for a setting. */
typedef struct {
    const char *key, *value;
    const char *flag;
    const char *commands; /* those that take the flag, or NULL for all */
} cli_setting;

typedef struct {
    const char **words; /* the command and its operands */
    size_t word_count;
    cli_setting *settings; /* in the order given */
    size_t setting_count;
    int threads; /* 0 if not given */
    bool is_quiet, wants_help, wants_version;
} cli_arguments;

/* Points into argv, and may change it. Prints what is wrong and returns false on bad usage. Either
 * way, `arguments` is to be released. */
bool cli_parse(int argc, char **argv, cli_arguments *arguments);
void cli_release(cli_arguments *arguments);

/* Prints one line on bad usage, and returns false. `word`, if not NULL, is quoted after it. */
bool cli_complain(const char *complaint, const char *word);

#endif
