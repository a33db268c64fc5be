#include "cli/console.h"

#include <omp.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

/* Seconds between lines of progress. A log file keeps them all, so it gets fewer. */
#define TERMINAL_INTERVAL 0.1
#define FILE_INTERVAL 2.0

/* Milliseconds within which signals are one request. `timeout` signals its child and then its whole
 * group, and a launcher passes on what its processes have already had from the terminal. */
enum { SAME_REQUEST = 1000 };

static atomic_bool is_interrupted;

/* The same signal may have ended the reader of our messages, and that must not end us. */
static void cancel(int number)
{
    (void)number;
    signal(SIGPIPE, SIG_IGN);
    is_interrupted = true;
}

static void cancel_or_end(int number)
{
    static atomic_llong first_at;
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    long long now = 1 + 1000LL * time.tv_sec + time.tv_nsec / 1000000, first = 0;
    cancel(number);
    if (atomic_compare_exchange_strong(&first_at, &first, now) || now - first < SAME_REQUEST)
        return;
    signal(number, SIG_DFL);
    raise(number);
}

static void handle(int number, void (*handler)(int))
{
    sigaction(number, &(struct sigaction){.sa_handler = handler, .sa_flags = SA_RESTART}, NULL);
}

static bool is_ignored(int number)
{
    struct sigaction action;
    return sigaction(number, NULL, &action) == 0 && action.sa_handler == SIG_IGN;
}

void cli_console_start(cli_console *console, bool is_quiet, bool is_mute)
{
    *console = (cli_console){is_quiet, isatty(STDERR_FILENO), false, omp_get_wtime(), is_mute};
    handle(SIGINT, cancel_or_end);
    handle(SIGTERM, cancel_or_end);
    /* The system repeats these two of its own accord. Under nohup a run goes on. */
    if (!is_ignored(SIGHUP))
        handle(SIGHUP, cancel);
    if (!is_ignored(SIGXCPU))
        handle(SIGXCPU, cancel);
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
