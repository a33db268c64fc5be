#include "base/context.h"

#include "base/memory.h"
#include "base/utf8.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

void ogmct_context_release(ogmct_context *context)
{
    for (size_t i = 0; i < context->warning_count; i++)
        free(context->warnings[i]);
    free(context->warnings);
}

static bool keep_warning(ogmct_context *context, const char *text)
{
    char **warnings =
        ogmct_grow(context->warnings, context->warning_count, sizeof *warnings, context->error);
    if (!warnings)
        return false;
    context->warnings = warnings;
    warnings[context->warning_count] = ogmct_format(context->error, "%s", text);
    return warnings[context->warning_count++] != NULL;
}

bool ogmct_tell(ogmct_context *context, ogmct_event_kind kind, const char *format, ...)
{
    char text[OGMCT_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    ogmct_make_printable(text);

    return (kind != OGMCT_EVENT_WARNING || keep_warning(context, text)) &&
           ogmct_announce(context, &(ogmct_event){kind, text});
}

bool ogmct_announce(ogmct_context *context, const ogmct_event *event)
{
    if (context->observer && context->observer(context->listener, event) != 0)
        context->is_cancelled = true;
    return !context->is_cancelled || ogmct_fail(context->error, "interrupted");
}

bool ogmct_agree(const ogmct_context *context, bool is_done)
{
    const ogmct_team *team = context->team;
    double rank = (double)ogmct_rank(team), none = (double)ogmct_team_size(team),
           first = -ogmct_team_max(team, is_done ? -none : -rank);
    if (first == none)
        return true;
    char message[OGMCT_MESSAGE_SIZE] = "";
    for (size_t i = 0; i + 1 < sizeof message && (i == 0 || message[i - 1]); i++)
        message[i] = (char)(unsigned char)ogmct_team_max(
            team, rank == first ? (unsigned char)context->error->message[i] : 0);
    return ogmct_fail(context->error, "%s", message);
}

bool ogmct_regroup(const ogmct_context *context, bool is_done)
{
    const ogmct_team *team = context->team;
    ogmct_error *error = context->error;
    if (!team)
        return is_done;
    int own = is_done                 ? OGMCT_OK
              : context->is_cancelled ? OGMCT_CANCELLED
              : error->is_input       ? OGMCT_BAD_INPUT
                                      : OGMCT_FAILED,
        first = team->regroup(team->context, own, error->message);
    bool are_done = ogmct_agree(context, is_done);
    error->is_input = first == OGMCT_BAD_INPUT;
    return are_done;
}
