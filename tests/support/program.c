#include "support/program.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>

extern char **environ;

pid_t start_program(const char *arguments)
{
    char *words[96] = {text_of(PROGRAM)}, *rest;
    size_t count = 1;
    for (char *word = strtok_r(text_of("%s", arguments), " ", &rest); word;
         word = strtok_r(NULL, " ", &rest)) {
        require(count + 1 < OGMCT_COUNT(words), "too many arguments");
        words[count++] = word;
        for (char *tilde; (tilde = strchr(word, '~'));)
            *tilde = ' ';
    }
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, 1, "stdout.txt", O_WRONLY | O_CREAT | O_TRUNC, 0644);
    posix_spawn_file_actions_addopen(&actions, 2, "stderr.txt", O_WRONLY | O_CREAT | O_TRUNC, 0644);
    pid_t program;
    assert_int_equal(posix_spawn(&program, PROGRAM, &actions, NULL, words, environ), 0);
    posix_spawn_file_actions_destroy(&actions);
    return program;
}

outcome finish_program(pid_t program)
{
    int status;
    struct rusage usage;
    assert_int_equal(wait4(program, &status, 0, &usage), program);
    return (outcome){WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
                     read_bytes("stdout.txt", NULL), read_bytes("stderr.txt", NULL),
                     1024.0 * (double)usage.ru_maxrss};
}

OGMCT_PRINTF(1, 0) static outcome run_formatted(const char *format, va_list values)
{
    char arguments[8192];
    vsnprintf(arguments, sizeof arguments, format, values);
    return finish_program(start_program(arguments));
}

outcome try_ogmct(const char *format, ...)
{
    va_list values;
    va_start(values, format);
    outcome result = run_formatted(format, values);
    va_end(values);
    return result;
}

outcome ogmct(const char *format, ...)
{
    va_list values;
    va_start(values, format);
    outcome result = run_formatted(format, values);
    va_end(values);
    require(result.status == 0, "ogmct %s: exit %d: %s", format, result.status, result.err);
    return result;
}

void check_refused(outcome result, const char *part, const char *file, int line)
{
    const char *end = strchr(result.err, '\n');
    if (result.status != 2 || !end || end[1] || *result.out)
        fail_at(file, line, "expected exit 2 and one line with '%s'; got %d and: %s", part,
                result.status, result.err);
    check_contains(result.err, part, file, line);
}

void write_small_config(void)
{
    write_text("small.ini", "[phantom]\nfile = " SOURCE_DIR
                            "/phantoms/shepp-logan.txt\nscale = 0.2\nphotons = 1e4\n"
                            "[geometry]\nviews = 40\ncolumns = 48\n[image]\nsize = 32\n"
                            "[solver]\nmethods = ogm1, fgm1\niterations = 20\n");
}
