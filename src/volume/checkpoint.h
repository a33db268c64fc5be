/* What an unfinished run keeps in the folder `checkpoint` of its output directory. Every file but
 * the text is an archive, and each is renamed into place once it is whole.
 *
 *     plan.ckpt               the ledger and the settings
 *     shifts.ckpt.txt         the views' shifts, if any, as geometry.shifts takes them
 *     LABEL.slab-K.ckpt       a finished solve of a slab: totals, the solved slices, the log so far
 *     draft.slab-K.ckpt       likewise for the draft of a lean slab, with no log
 *     state-RANK.ckpt         the solve that is under way; slab_solve.c has its layout
 *
 * The members of a team each write their own slabs and states. If one of them cannot, the saving
 * fails for all. */
#ifndef OGMCT_VOLUME_CHECKPOINT_H
#define OGMCT_VOLUME_CHECKPOINT_H

#include "base/context.h"
#include "io/formats/archive.h"
#include "source/view_tables.h"
#include "volume/options.h"

#include <limits.h>

typedef struct {
    uint64_t ranks, core;
    uint64_t fingerprint;  /* the scan's */
    double lipschitz_data; /* for all slabs; NaN if each has its own */
    char kernel[16];
    uint64_t is_lean; /* formats 1 and 2 end before it */
} ogmct_ledger;

/* Of one solve, over the slabs up to this one. */
typedef struct {
    uint64_t fingerprint; /* this slab's alone */
    uint64_t iterations, unsettled_slabs;
    double passes, seconds, cost;
    double distance, truth_norm;
    double low, high; /* of the kept values */
    double lipschitz_data, setup_passes;
} ogmct_totals;

typedef struct {
    ogmct_context *context;
    const ogmct_volume_options *options;
    ogmct_ledger ledger;
    uint32_t version; /* of the format of the plan that is resumed */
    char *settings;   /* a description of them, which is to be given before anything is saved */
    const ogmct_shifts *shifts; /* likewise; borrowed */
    bool is_resumed;            /* the ledger and the settings are then the earlier run's */
    bool is_claimed;            /* the folder is this run's */
    bool has_failed;            /* and has warned of that */
    double saved_at;            /* seconds */
} ogmct_checkpoint;

/* With --resume, reads the plan if there is one. On failure too, `checkpoint` is to be released. */
bool ogmct_checkpoint_open(ogmct_context *context, const ogmct_volume_options *options,
                           ogmct_checkpoint *checkpoint);
void ogmct_checkpoint_release(ogmct_checkpoint *checkpoint);

/* The settings of the run that is to be resumed, as a new string. It is NULL if there is none, or
 * if its plan is one that ogmct_checkpoint_open will refuse. */
char *ogmct_resumed_settings(const ogmct_volume_options *options);

typedef struct {
    char text[PATH_MAX];
} ogmct_checkpoint_path;

ogmct_checkpoint_path ogmct_resumed_shifts(const ogmct_volume_options *options);

/* Rejects a fingerprint that is not the one stored, on any member of the team. `version` is
 * that of the file that stored it. */
bool ogmct_check_same_data(const ogmct_checkpoint *checkpoint, uint32_t version, uint64_t stored,
                           uint64_t found);

/* Whether every member has its slab of that solve from the run being resumed. */
bool ogmct_has_part(const ogmct_checkpoint *checkpoint, const char *label, size_t slab);

/* Reads the totals, and leaves the archive at the first slice. On failure too, it is to be closed.
 */
bool ogmct_open_part(const ogmct_checkpoint *checkpoint, const char *label, size_t slab,
                     ogmct_archive *archive, ogmct_totals *totals);
bool ogmct_seek_slice(ogmct_archive *part, size_t pixels, size_t slice, ogmct_error *error);

/* `fill` writes the totals first. The part replaces the state. */
bool ogmct_save_part(ogmct_checkpoint *checkpoint, const char *label, size_t slab,
                     ogmct_archivist *fill, void *self);

/* When a state was saved. */
typedef struct {
    uint64_t step; /* counts the solves of all slabs */
    uint64_t iteration;
    uint64_t fingerprint; /* the slab's */
} ogmct_moment;

/* Whether solver.checkpoint has passed since the last was saved. */
bool ogmct_is_state_due(const ogmct_checkpoint *checkpoint);
bool ogmct_save_state(ogmct_checkpoint *checkpoint, ogmct_moment moment, ogmct_archivist *fill,
                      void *self);

/* After a failure to save something that the run can do without: makes a warning of the error, the
 * first time. It returns false only if the run is cancelled meanwhile. */
bool ogmct_go_on_unsaved(ogmct_checkpoint *checkpoint);

/* Opens the latest state of that step which every member has, past its moment. If there is none,
 * the archive has no stream. On failure too, it is to be closed. */
bool ogmct_open_state(const ogmct_checkpoint *checkpoint, size_t step, uint64_t fingerprint,
                      ogmct_archive *archive);

/* Removes the folder, once the run is done. */
void ogmct_checkpoint_finish(const ogmct_checkpoint *checkpoint);

#endif
