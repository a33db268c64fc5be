/* What every step of a command is given besides its options: whom to tell, and whom to work with.
 */
#ifndef OGMCT_BASE_CONTEXT_H
#define OGMCT_BASE_CONTEXT_H

#include "base/error.h"
#include "base/team.h"
#include "ogmct.h"

typedef struct {
    ogmct_error *error;
    const ogmct_team *team;   /* NULL for a process that is alone */
    ogmct_observer *observer; /* may be NULL */
    void *listener;           /* the observer's first argument */
    bool is_cancelled;
    char **warnings;
    size_t warning_count;
} ogmct_context;

void ogmct_context_release(ogmct_context *context);

/* Tells the observer. Returns false, with the error set, once the command is cancelled. */
bool ogmct_tell(ogmct_context *context, ogmct_event_kind kind, const char *format, ...)
    OGMCT_PRINTF(3, 4);

/* The same for any event, whose text is printable. */
bool ogmct_announce(ogmct_context *context, const ogmct_event *event);

#define ogmct_note(context, ...) ogmct_tell(context, OGMCT_EVENT_NOTE, __VA_ARGS__)
#define ogmct_warn(context, ...) ogmct_tell(context, OGMCT_EVENT_WARNING, __VA_ARGS__)

/* Whether every member of the team has succeeded. If not, all get the error of the first that has
 * not. */
bool ogmct_agree(const ogmct_context *context, bool is_done);

/* The same, where a member may have failed in the midst of their calls. */
bool ogmct_regroup(const ogmct_context *context, bool is_done);

#endif
