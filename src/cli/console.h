/* Progress on stderr, and interruption by signal. */
#ifndef OGMCT_CLI_CONSOLE_H
#define OGMCT_CLI_CONSOLE_H

#include "ogmct.h"

#include <stdbool.h>

typedef struct {
    bool is_quiet, is_terminal;
    bool has_open_line; /* a line of progress waits to be overwritten */
    double last_shown;  /* seconds */
    bool is_mute;       /* it shows not even warnings */
} cli_console;

/* From here on, SIGINT, SIGTERM, SIGHUP and SIGXCPU cancel the job. Either of the first two ends
 * the program if it comes a second or more after another of them. */
void cli_console_start(cli_console *console, bool is_quiet, bool is_mute);

/* An ogmct_observer for a cli_console. */
int cli_console_observe(void *context, const ogmct_event *event);

/* Takes the line of progress away. */
void cli_console_clear(cli_console *console);

#endif
