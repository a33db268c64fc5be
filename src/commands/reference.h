/* What a converged image says about the run that wrote a log. */
#ifndef OGMCT_COMMANDS_REFERENCE_H
#define OGMCT_COMMANDS_REFERENCE_H

#include "commands/task.h"

typedef struct {
    double cost;      /* f of the image */
    double distance;  /* R, from the run's start */
    double lipschitz; /* the run's L */
    bool is_plain;    /* it had no restart or preconditioner, so the bounds hold */
} ogmct_reference;

/* Sets the run's problem up again from the config.ini beside its log, and puts compare.reference
 * into it. */
bool ogmct_measure_reference(ogmct_task *task, const char *log_path, ogmct_reference *reference);

#endif
