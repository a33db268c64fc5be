#include "support/program.h"

#include "base/sum.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

pid_t start_command(const char *program, const char *arguments)
{
    char *words[96] = {text_of("%s", program)}, *rest;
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
    pid_t process;
    assert_int_equal(posix_spawn(&process, program, &actions, NULL, words, environ), 0);
    posix_spawn_file_actions_destroy(&actions);
    return process;
}

pid_t start_program(const char *arguments)
{
    return start_command(PROGRAM, arguments);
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

#define HEAD_3D                                                                                    \
    "[phantom]\nfile = " SOURCE_DIR "/phantoms/shepp-logan-3d.txt\nscale = 0.3\nphotons = 1e4\n"

void write_stack_config(void)
{
    write_text(
        "stack.ini", HEAD_3D
        "height = 30\n[geometry]\nviews = 30\ncolumns = 34\nrows = 21\n[image]\nsize = 24\n");
}

void write_cone_config(void)
{
    write_text("cone.ini", HEAD_3D
               "[geometry]\ntype = cone\nviews = 32\ncolumns = 34\nrows = 30\npitch = 2\n"
               "source_origin = 80\nsource_detector = 160\n[image]\nsize = 24\nslices = 22\n");
}

void await_file(const char *path)
{
    for (int wait = 0; !exists(path); wait++) {
        require(wait < 120000, "%s never appeared", path);
        usleep(1000);
    }
}

double worst_slice_error(const char *path, const char *reference)
{
    array volume = read_array(path), expected = read_array(reference);
    assert_true(volume.frames == expected.frames && volume.count == expected.count);
    size_t pixels = expected.rows * expected.columns;
    double least =
               0.1 * ogmct_norm(expected.count, expected.values) / sqrt((double)expected.frames),
           worst = 0;
    for (size_t first = 0; first < expected.count; first += pixels)
        worst = ogmct_max(ogmct_distance(pixels, volume.values + first, expected.values + first) /
                              ogmct_max(ogmct_norm(pixels, expected.values + first), least),
                          worst);
    return worst;
}

void assert_same_log(const char *path, const char *reference)
{
    ogmct_cost_log log = read_log(path), expected = read_log(reference);
    assert_int_equal(log.count, expected.count);
    for (size_t i = 0; i < log.count; i++)
        log.rows[i].seconds = expected.rows[i].seconds;
    assert_memory_equal(log.rows, expected.rows, log.count * sizeof *log.rows);
}
