#include "cli/arguments.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_THREADS = 1024 };

/* Those with no value here take the next word. */
static const cli_setting shorthands[] = {
    {"output.directory", NULL, "--out", NULL},
    {"compare.minimum", NULL, "--minimum", "compare"},
    {"compare.reference", NULL, "--reference", "compare"},
    {"compare.accuracies", NULL, "--accuracies", "compare"},
    {"bounds.iterations", NULL, "--iterations", "bounds coefficients"},
    {"solver.coefficients", NULL, "--coefficients", "bounds"},
    {"simulate.faults", NULL, "--faults", "simulate"},
    {"init.all", "yes", "--all", "init"},
    {"run.resume", "yes", "--resume", "run"},
    {"run.dry", "yes", "--dry-run", "run"},
    {"info.json", "yes", "--json", "info"},
    {"bounds.csv", "yes", "--csv", "bounds"},
    {"bounds.sdp", "yes", "--sdp", "bounds"},
    {"bounds.optimize", "yes", "--optimize", "bounds"},
};

bool cli_complain(const char *complaint, const char *word)
{
    fprintf(stderr, "ogmct: %s", complaint);
    if (word) {
        fputs(" '", stderr);
        for (; *word; word++)
            fputc(iscntrl((unsigned char)*word) ? '?' : *word, stderr);
        fputc('\'', stderr);
    }
    fputs("; see ogmct --help\n", stderr);
    return false;
}

static bool take_assignment(char *text, cli_arguments *arguments)
{
    char *equals = strchr(text, '=');
    if (!equals)
        return cli_complain("--set takes section.key=value, not", text);
    char *key_end = equals;
    while (key_end > text && key_end[-1] == ' ')
        key_end--;
    *key_end = '\0';
    arguments->settings[arguments->setting_count++] =
        (cli_setting){text, equals + 1 + strspn(equals + 1, " "), "--set", NULL};
    return true;
}

static bool take_threads(const char *text, cli_arguments *arguments)
{
    char *end;
    long threads = strtol(text, &end, 10);
    if (*end || threads < 1 || threads > MOST_THREADS)
        return cli_complain("--threads takes a whole number from 1 to 1024, not", text);
    arguments->threads = (int)threads;
    return true;
}

static const cli_setting *find_shorthand(const char *flag)
{
    for (size_t i = 0; i < sizeof shorthands / sizeof *shorthands; i++)
        if (strcmp(flag, shorthands[i].flag) == 0)
            return &shorthands[i];
    return NULL;
}

/* Returns whether `flag` is one that takes no value. */
static bool take_switch(const char *flag, cli_arguments *arguments)
{
    const cli_setting *shorthand = find_shorthand(flag);
    if (shorthand && shorthand->value)
        arguments->settings[arguments->setting_count++] = *shorthand;
    else if (strcmp(flag, "--quiet") == 0)
        arguments->is_quiet = true;
    else if (strcmp(flag, "--help") == 0 || strcmp(flag, "-h") == 0)
        arguments->wants_help = true;
    else if (strcmp(flag, "--version") == 0)
        arguments->wants_version = true;
    else
        return false;
    return true;
}

/* The value follows '=' or is the next word, past which `*next` then moves. */
static bool take_option(char *flag, char ***next, cli_arguments *arguments)
{
    char *value = strchr(flag, '=');
    if (value)
        *value++ = '\0';
    const cli_setting *shorthand = find_shorthand(flag);
    bool is_set = strcmp(flag, "--set") == 0, is_threads = strcmp(flag, "--threads") == 0;
    if (!is_set && !is_threads && (!shorthand || shorthand->value))
        return cli_complain(value ? "unknown flag with a value" : "unknown flag", flag);
    if (!value && **next)
        value = *(*next)++;
    if (!value || !*value)
        return cli_complain("a value must follow", flag);
    if (!shorthand)
        return is_set ? take_assignment(value, arguments) : take_threads(value, arguments);
    cli_setting *setting = &arguments->settings[arguments->setting_count++];
    *setting = *shorthand;
    setting->value = value;
    return true;
}

bool cli_parse(int argc, char **argv, cli_arguments *arguments)
{
    *arguments = (cli_arguments){.words = calloc((size_t)argc + 1, sizeof(char *)),
                                 .settings = calloc((size_t)argc + 1, sizeof(cli_setting))};
    if (!arguments->words || !arguments->settings)
        return cli_complain("out of memory", NULL);
    bool takes_flags = true;
    for (char **next = argv + (argc > 0); *next;) {
        char *word = *next++;
        if (takes_flags && strcmp(word, "--") == 0)
            takes_flags = false;
        else if (takes_flags && arguments->word_count == 0 && strcmp(word, "help") == 0)
            arguments->wants_help = true;
        else if (!takes_flags || *word != '-')
            arguments->words[arguments->word_count++] = word;
        else if (!take_switch(word, arguments) && !take_option(word, &next, arguments))
            return false;
    }
    return true;
}

void cli_release(cli_arguments *arguments)
{
    free((void *)arguments->words);
    free(arguments->settings);
}
