/* ogmct-mpi: the same program, with MPI's ranks for a team. */
#include "cli/program.h"
#include "commands/ranks.h"
#include "io/system/cgroup.h"
#include "io/system/threads.h"

#include <limits.h>
#include <mpi.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/* Seconds for which a rank that has failed waits to hear that the others have too. */
#define PATIENCE 2.0

typedef struct {
    ogmct_team team;
    double *values;   /* one for each rank */
    MPI_Comm endings; /* apart, since a rank that fails leaves the others' order of calls */
} world;

static const double *gather(void *context, double value)
{
    world *all = context;
    MPI_Allgather(&value, 1, MPI_DOUBLE, all->values, 1, MPI_DOUBLE, MPI_COMM_WORLD);
    return all->values;
}

static void trade(void *context, size_t peer, const float *out, float *in, size_t count)
{
    (void)context;
    for (size_t done = 0; done < count; done += INT_MAX) {
        int some = count - done < INT_MAX ? (int)(count - done) : INT_MAX;
        MPI_Sendrecv(out + done, some, MPI_FLOAT, (int)peer, 0, in + done, some, MPI_FLOAT,
                     (int)peer, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    }
}

static void join(void *context, ogmct_job *job)
{
    ogmct_job_join(job, &((world *)context)->team);
}

/* Returns the first rank that has failed, or else the last. A failure that leaves others waiting
 * ends the job by force. */
static size_t compare_statuses(world *all, int status, const char *message)
{
    double own = status, begun = MPI_Wtime();
    MPI_Request request;
    MPI_Iallgather(&own, 1, MPI_DOUBLE, all->values, 1, MPI_DOUBLE, all->endings, &request);
    for (int is_heard = 0; MPI_Test(&request, &is_heard, MPI_STATUS_IGNORE), !is_heard;
         usleep(1000))
        if (status != OGMCT_OK && MPI_Wtime() - begun > PATIENCE) {
            fprintf(stderr, "ogmct: rank %zu: %s\n", all->team.rank, message);
            MPI_Abort(MPI_COMM_WORLD, status);
        }
    MPI_Wait(&request, MPI_STATUS_IGNORE);
    size_t first = 0;
    while (first + 1 < all->team.size && all->values[first] == OGMCT_OK)
        first++;
    return first;
}

static int regroup(void *context, int status, const char *message)
{
    world *all = context;
    size_t first = compare_statuses(all, status, message);
    return (int)all->values[first];
}

/* A failure that all ranks share is told once, and they end in order. */
static ogmct_status conclude(void *context, ogmct_status status, const char *message)
{
    world *all = context;
    size_t first = compare_statuses(all, (int)status, message);
    if (first == all->team.rank && status != OGMCT_OK)
        fprintf(stderr, "ogmct: rank %zu: %s\n", first, message);
    return (ogmct_status)all->values[first];
}

static size_t size_of(MPI_Comm group)
{
    int size;
    MPI_Comm_size(group, &size);
    return (size_t)size;
}

/* In cores: an equal part of the quota, among the ranks that are under it. */
static double share_quota(MPI_Comm host)
{
    ogmct_quota quota = ogmct_cgroup_quota("");
    MPI_Comm group;
    MPI_Comm_split(host, (int)(quota.group % INT_MAX), 0, &group);
    double part = quota.cores / (double)size_of(group);
    MPI_Comm_free(&group);
    return part;
}

/* Ranks that may run on the same cores would each start a thread on all of them. */
static void share_cores(MPI_Comm host)
{
    static int is_own[OGMCT_MOST_CORES], users[OGMCT_MOST_CORES];
    ogmct_mark_cores(is_own);
    MPI_Allreduce(is_own, users, OGMCT_MOST_CORES, MPI_INT, MPI_SUM, host);
    int threads = ogmct_fair_threads(is_own, users, share_quota(host));
    if (!ogmct_has_thread_setting())
        omp_set_num_threads(threads);
}

int main(int argc, char **argv)
{
    int provided, rank, place;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm host;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &host);
    MPI_Comm_rank(host, &place);
    world all = {{(size_t)rank, size_of(MPI_COMM_WORLD), size_of(host), &all, gather, trade,
                  (size_t)place, regroup},
                 calloc(size_of(MPI_COMM_WORLD), sizeof(double))};
    if (!all.values)
        MPI_Abort(MPI_COMM_WORLD, OGMCT_FAILED);
    MPI_Comm_dup(MPI_COMM_WORLD, &all.endings);
    share_cores(host);

    int status = cli_main(argc, argv, &(cli_company){rank == 0, &all, join, conclude});
    free(all.values);
    MPI_Comm_free(&all.endings);
    MPI_Comm_free(&host);
    MPI_Finalize();
    return status;
}
