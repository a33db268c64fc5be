#include "base/mutex.h"
#include "io/formats/hdf5_file.h"
#include "ogmct.h"
#include "support/program.h"

#include <omp.h>
#include <pthread.h>
#include <semaphore.h>
#include <sys/wait.h>
#include <unistd.h>

enum { THREADS = 3, PIXELS = 32 * 32, PATIENCE = 60 };

static bool reconstruct(float *image)
{
    omp_set_num_threads(THREADS);
    ogmct_job *job = ogmct_job_create();
    bool is_done = job && !ogmct_job_read_config(job, "small.ini") &&
                   !ogmct_job_set(job, "solver.iterations", "1") && !ogmct_job_reconstruct(job) &&
                   strstr(ogmct_job_printout(job), "\"threads\": 3");
    if (is_done)
        memcpy(image, ogmct_job_result(job, 0)->image, PIXELS * sizeof *image);
    is_done = is_done && !ogmct_job_info(job, SOURCE_DIR "/tests/fixtures/exchange.h5");
    ogmct_job_destroy(job);
    return is_done;
}

static bool reconstructs(const float *expected)
{
    float image[PIXELS];
    return reconstruct(image) && relative_error(PIXELS, image, expected) == 0;
}

static bool has_succeeded(pid_t child)
{
    int status;
    return child > 0 && waitpid(child, &status, 0) == child && status == 0;
}

/* The alarm ends a child that hangs. */
static pid_t fork_with_alarm(void)
{
    pid_t child = fork();
    if (child == 0)
        alarm(PATIENCE);
    return child;
}

static bool child_reconstructs(const float *expected)
{
    pid_t child = fork_with_alarm();
    if (child == 0)
        _exit(!reconstructs(expected));
    return has_succeeded(child);
}

TEST(a_child_its_child_and_the_parent_all_go_on)
{
    float image[PIXELS];
    write_small_config();
    assert_true(reconstruct(image));
    pid_t child = fork_with_alarm();
    if (child == 0)
        _exit(!(reconstructs(image) && child_reconstructs(image)));
    assert_true(has_succeeded(child));
    assert_true(reconstructs(image));
}

static sem_t is_held, may_end;

static void *hold_a_while(void *context)
{
    ogmct_mutex mutex = *(ogmct_mutex *)context;
    mutex == OGMCT_MUTEX_HDF5 ? ogmct_hdf5_enter() : ogmct_mutex_lock(mutex);
    sem_post(&is_held);
    usleep(50000);
    mutex == OGMCT_MUTEX_HDF5 ? ogmct_hdf5_leave() : ogmct_mutex_unlock(mutex);
    /* It stays until the fork is over, since a sanitizer's own locks are not safe from one. */
    sem_wait(&may_end);
    return NULL;
}

TEST(a_child_gets_no_lock_from_another_thread)
{
    float image[PIXELS];
    write_small_config();
    assert_true(reconstruct(image));
    sem_init(&is_held, 0, 0);
    sem_init(&may_end, 0, 0);
    for (ogmct_mutex mutex = 0; mutex < OGMCT_MUTEX_COUNT; mutex++) {
        pthread_t holder;
        assert_int_equal(pthread_create(&holder, NULL, hold_a_while, &mutex), 0);
        sem_wait(&is_held);
        assert_true(child_reconstructs(image));
        sem_post(&may_end);
        pthread_join(holder, NULL);
    }
}

int main(void)
{
    return RUN_CASES(CASE(a_child_its_child_and_the_parent_all_go_on),
                     CASE(a_child_gets_no_lock_from_another_thread));
}
