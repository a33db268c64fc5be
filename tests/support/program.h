/* Runs the ogmct program as a user would. */
#ifndef TESTS_SUPPORT_PROGRAM_H
#define TESTS_SUPPORT_PROGRAM_H

#include "support/files.h"

#include <sys/types.h>

typedef struct {
    int status; /* 128 + the signal, if one ended it */
    const char *out, *err;
    double peak_bytes;
} outcome;

/* The arguments are separated by single spaces; a '~' stands for a space within one. */
pid_t start_program(const char *arguments);
pid_t start_command(const char *program, const char *arguments);
outcome finish_program(pid_t program);

outcome try_ogmct(const char *format, ...) OGMCT_PRINTF(1, 2);

/* It must succeed. */
outcome ogmct(const char *format, ...) OGMCT_PRINTF(1, 2);

/* It exits with 2, having printed one line that has `part`, and nothing else. */
#define assert_refused(part, ...) check_refused(try_ogmct(__VA_ARGS__), part, __FILE__, __LINE__)
void check_refused(outcome result, const char *part, const char *file, int line);

/* Writes small.ini: a noisy scan of the Shepp-Logan head, 40 views of 48 columns, on 32² pixels. */
void write_small_config(void);

/* Write stack.ini, the 3D head on 21 slices of 24², and cone.ini, the same in a cone on 22. */
void write_stack_config(void);
void write_cone_config(void);

/* Waits for a file to appear. */
void await_file(const char *path);

/* The largest relative distance between two volumes in any slice. A slice that is nearly empty
 * counts as a tenth of a typical one. */
double worst_slice_error(const char *path, const char *reference);

/* Every column but the seconds. */
void assert_same_log(const char *path, const char *reference);

#endif
