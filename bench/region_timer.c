/* Preloaded into a program that was built with gcc, this times its OpenMP regions. At exit it
 * prints, for each:
 *
 *     region ADDRESS CALLS SECONDS WORK PIECES
 *     outside ADDRESS SECONDS
 *
 * WORK is the processor time of all its threads, and PIECES the number of them that were busy, as a
 * mean over that work. The second line has the time between the region before and this one. A
 * region that asks for one thread counts as outside.
 *
 * Dynamic loops are dealt in turn, as they would be among idle cores. So with more threads than
 * pieces, each piece makes one thread busy. */
#include <dlfcn.h>
#include <omp.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

typedef void body(void *);
typedef unsigned long long counter;

typedef struct {
    body *code;
    size_t calls;
    double seconds, work, outside;
    double pieces; /* times work */
} region;

enum { MOST_REGIONS = 1024, MOST_THREADS = 1024 };
static region regions[MOST_REGIONS];
static double left_at;

static double seconds_on(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

__attribute__((constructor)) static void start(void)
{
    left_at = seconds_on(CLOCK_MONOTONIC);
}

__attribute__((destructor)) static void report(void)
{
    fprintf(stderr, "outside 0 %.6f\n", seconds_on(CLOCK_MONOTONIC) - left_at);
    for (const region *one = regions; one < regions + MOST_REGIONS && one->code; one++) {
        union {
            body *code;
            char *address;
        } at = {one->code};
        Dl_info file;
        dladdr(at.address, &file);
        size_t offset = (size_t)(at.address - (char *)file.dli_fbase);
        fprintf(stderr, "region %zx %zu %.6f %.6f %.6f\noutside %zx %.6f\n", offset, one->calls,
                one->seconds, one->work, one->pieces / one->work, offset, one->outside);
    }
}

typedef struct {
    body *code;
    void *data;
    double spent[MOST_THREADS];
} call;

static void run_timed(void *context)
{
    call *own = context;
    double begun = seconds_on(CLOCK_THREAD_CPUTIME_ID);
    own->code(own->data);
    own->spent[omp_get_thread_num() % MOST_THREADS] = seconds_on(CLOCK_THREAD_CPUTIME_ID) - begun;
}

/* A thread with nothing to do still takes a little time. */
static void add_call(const call *timed, region *own)
{
    double work = 0, threads = 0, busy = 0;
    for (const double *spent = timed->spent; spent < timed->spent + MOST_THREADS; spent++) {
        work += *spent;
        threads += *spent > 0;
    }
    for (const double *spent = timed->spent; spent < timed->spent + MOST_THREADS; spent++)
        busy += *spent > work / threads / 3;
    own->calls++;
    own->work += work;
    own->pieces += busy * work;
}

/* The names are libgomp's. */
void GOMP_parallel(body *code, void *data, unsigned threads, unsigned flags);
bool GOMP_loop_ull_nonmonotonic_dynamic_start(bool is_up, counter first, counter end, counter step,
                                              counter chunk, counter *from, counter *to);
bool GOMP_loop_ull_nonmonotonic_dynamic_next(counter *from, counter *to);
void GOMP_loop_end(void);
void GOMP_loop_end_nowait(void);

void GOMP_parallel(body *code, void *data, unsigned threads, unsigned flags)
{
    static union {
        void *address;
        void (*run)(body *, void *, unsigned, unsigned);
    } real;
    if (!real.address)
        real.address = dlsym(RTLD_NEXT, "GOMP_parallel");
    if (threads == 1 || omp_get_level() > 0) {
        real.run(code, data, threads, flags);
        return;
    }
    region *own = regions;
    while (own->code && own->code != code && own + 1 < regions + MOST_REGIONS)
        own++;
    double begun = seconds_on(CLOCK_MONOTONIC), outside = begun - left_at;
    call timed = {code, data};
    real.run(run_timed, &timed, threads, flags);
    left_at = seconds_on(CLOCK_MONOTONIC);
    own->code = code;
    own->seconds += left_at - begun;
    own->outside += outside;
    add_call(&timed, own);
}

/* For each level of nesting. */
static _Thread_local struct {
    counter next, end, length;
} loops[4];

bool GOMP_loop_ull_nonmonotonic_dynamic_next(counter *from, counter *to)
{
    int level = omp_get_level();
    *from = loops[level].next;
    *to = *from + loops[level].length < loops[level].end ? *from + loops[level].length
                                                         : loops[level].end;
    loops[level].next += loops[level].length * (counter)omp_get_num_threads();
    return *from < *to;
}

bool GOMP_loop_ull_nonmonotonic_dynamic_start(bool is_up, counter first, counter end, counter step,
                                              counter chunk, counter *from, counter *to)
{
    int level = omp_get_level();
    if (!is_up || level > 3)
        abort();
    loops[level].length = step * chunk;
    loops[level].next = first + step * chunk * (counter)omp_get_thread_num();
    loops[level].end = end;
    return GOMP_loop_ull_nonmonotonic_dynamic_next(from, to);
}

void GOMP_loop_end(void)
{
#pragma omp barrier
}

void GOMP_loop_end_nowait(void)
{
}
