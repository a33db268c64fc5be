/* The commands behind ogmct.h, each in a file of its name. */
#ifndef OGMCT_COMMANDS_COMMANDS_H
#define OGMCT_COMMANDS_COMMANDS_H

#include "commands/task.h"
#include "optim/coefficients.h"

typedef bool ogmct_command(ogmct_task *task);

ogmct_command ogmct_command_run, ogmct_command_simulate, ogmct_command_project,
    ogmct_command_matrix, ogmct_command_compare, ogmct_command_bounds, ogmct_command_coefficients,
    ogmct_command_prepare, ogmct_command_info, ogmct_command_init, ogmct_command_reconstruct,
    ogmct_command_preview, ogmct_command_examples, ogmct_command_batch;

/* Its request is an ogmct_system **, which gets the system. */
ogmct_command ogmct_command_system;

/* Its request is one of these. */
ogmct_command ogmct_command_minimize;
typedef struct {
    ogmct_function *function;
    void *context;
    double lipschitz;
    size_t size;
    float *x;
} ogmct_minimization;

/* Those that solver.coefficients names, as ogmct_load_coefficients gives them. */
bool ogmct_read_coefficients(const ogmct_task *task, size_t n, ogmct_coefficients *h);

/* Solves (RD) for N = n, and writes the coefficients to a file and, if asked, to the printout. The
 * caller frees their values, on failure too. */
bool ogmct_write_optimized(ogmct_task *task, size_t n, bool is_printed, ogmct_coefficients *h,
                           double *bound);

#endif
