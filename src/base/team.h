/* Processes that work on one problem. A process that is alone has NULL for its team. Every member
 * must make the same calls in the same order. */
#ifndef OGMCT_BASE_TEAM_H
#define OGMCT_BASE_TEAM_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    size_t rank, size;
    size_t on_host; /* the members that share this one's memory, itself included */
    void *context;
    /* Returns all the members' values, by rank; valid until the next call. */
    const double *(*gather)(void *context, double value);
    /* Sends `count` floats to a peer, and takes as many from it. */
    void (*trade)(void *context, size_t peer, const float *out, float *in, size_t count);
    size_t place_on_host; /* its rank among the members that share its memory */
    /* Brings together members that may have left the order of calls by failing, and returns the
     * first exit status that is not 0. If some of them still wait in a call, it ends them all. */
    int (*regroup)(void *context, int status, const char *message);
} ogmct_team;

static inline size_t ogmct_rank(const ogmct_team *team)
{
    return team ? team->rank : 0;
}

static inline size_t ogmct_team_size(const ogmct_team *team)
{
    return team ? team->size : 1;
}

/* Every member gets the same result, to the last bit. */
double ogmct_team_sum(const ogmct_team *team, double value);
double ogmct_team_max(const ogmct_team *team, double value);
bool ogmct_team_any(const ogmct_team *team, bool is_so);

/* Of a vector whose parts have these norms. */
double ogmct_team_norm(const ogmct_team *team, double norm);

/* Returns once all have come here. */
void ogmct_team_wait(const ogmct_team *team);

/* Walks the other members in rounds of pairs, so that trades with them never wait in a chain.
 * `*round` starts at 0. Returns false after the last. */
bool ogmct_next_peer(const ogmct_team *team, size_t *round, size_t *peer);

#endif
