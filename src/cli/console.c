#include "cli/console.h"

#include <omp.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <unistd.h>

/* Seconds between lines of progress. A log file keeps them all, so it gets fewer. */
#define TERMINAL_INTERVAL 0.1
#define FILE_INTERVAL 2.0

static atomic_bool is_interrupted;

static void on_signal(int number)
{
    (void)number;
    is_interrupted = true;
}

void cli_console_start(cli_console *console, bool is_quiet, bool is_mute)
{
    *console = (cli_console){is_quiet, isatty(STDERR_FILENO), false, omp_get_wtime(), is_mute};
    struct sigaction action = {.sa_handler = on_signal,
                               .sa_flags = (int)(SA_RESETHAND | SA_RESTART)};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    /* So that a limit on file size is an error of the write, which cleans up after itself. */
    signal(SIGXFSZ, SIG_IGN);
}

void cli_console_clear(cli_console *console)
{
    if (console->has_open_line)
        fputs("\r\033[K", stderr);
    console->has_open_line = false;
}

static void show_progress(cli_console *console, const char *text)
{
    double now = omp_get_wtime();
    if (now - console->last_shown < (console->is_terminal ? TERMINAL_INTERVAL : FILE_INTERVAL))
        return;
    console->last_shown = now;
    console->has_open_line = console->is_terminal;
    if (console->is_terminal)
        fprintf(stderr, "\r%.79s\033[K", text);
    else
        fprintf(stderr, "%s\n", text);
}

int cli_console_observe(void *context, const ogmct_event *event)
{
    cli_console *console = context;
    if (console->is_mute)
        return is_interrupted;
    if (event->kind == OGMCT_EVENT_WARNING ||
        (event->kind == OGMCT_EVENT_NOTE && !console->is_quiet)) {
        cli_console_clear(console);
        fprintf(stderr, "%s%s\n", event->kind == OGMCT_EVENT_WARNING ? "warning: " : "",
                event->text);
    } else if (!console->is_quiet) {
        show_progress(console, event->text);
    }
    return is_interrupted;
}
