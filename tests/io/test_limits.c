/* The control groups here are folders of our own, in the scratch directory. */
#include "io/system/cgroup.h"
#include "io/system/threads.h"
#include "support/files.h"

#include <omp.h>
#include <pthread.h>
#include <sys/stat.h>

#define V2 "sys/fs/cgroup/"
#define MEMORY_V1 "sys/fs/cgroup/memory/"

static void put(const char *path, const char *text)
{
    for (const char *slash = path; (slash = strchr(slash + 1, '/'));)
        mkdir(text_of("%.*s", (int)(slash - path), path), 0777);
    write_text(path, text_of("%s\n", text));
}

static void assert_limits(double bytes, double cores)
{
    assert_between(ogmct_cgroup_memory("."), bytes, bytes);
    assert_between(ogmct_cgroup_quota(".").cores, cores, cores);
}

TEST(no_group_or_no_limit_leaves_everything)
{
    assert_limits(INFINITY, INFINITY);
    put("proc/self/cgroup", "garbled\n3:cpu:/a\n0::/a");
    put("proc/self/mountinfo", "garbled\n1 2 - \n");
    put(V2 "a/memory.max", "max");
    put(V2 "a/memory.current", "500");
    put(V2 "a/cpu.max", "max 100000");
    put(V2 "cpu/a/cpu.cfs_quota_us", "-1");
    put(V2 "cpu/a/cpu.cfs_period_us", "100000");
    assert_limits(INFINITY, INFINITY);
}

TEST(version_2_leaves_the_limit_less_what_cannot_be_taken_back)
{
    put("proc/self/cgroup", "0::/job");
    put(V2 "job/memory.max", "9000");
    assert_limits(9000, INFINITY);
    put(V2 "job/memory.high", "8000");
    put(V2 "job/cpu.max", "150000 100000");
    assert_limits(8000, 1.5);
    put(V2 "job/memory.current", "5000");
    assert_limits(3000, 1.5);
    put(V2 "job/memory.stat", "anon 1000\nfile 3900\nshmem 900\ninactive_file 2000\n"
                              "active_file 1000\nslab_reclaimable 100");
    assert_limits(6100, 1.5);
    put(V2 "job/memory.high", "1000");
    assert_limits(0, 1.5);
}

TEST(a_group_above_counts_with_all_that_it_holds)
{
    put("proc/self/cgroup", "0::/job/step/task");
    put(V2 "job/memory.max", "9000");
    put(V2 "job/memory.current", "7000");
    put(V2 "job/cpu.max", "100000 50000");
    put(V2 "job/step/task/memory.max", "4000");
    put(V2 "job/step/task/memory.current", "100");
    put(V2 "job/step/task/cpu.max", "300000 100000");
    put(V2 "job/step/other/cpu.max", "100000 100000");
    assert_limits(2000, 2);

    uint64_t shared = ogmct_cgroup_quota(".").group;
    put("proc/self/cgroup", "0::/job/second");
    assert_int_equal(ogmct_cgroup_quota(".").group, shared);
    put("proc/self/cgroup", "0::/job/step/other");
    assert_int_not_equal(ogmct_cgroup_quota(".").group, shared);
}

TEST(version_1_does_likewise)
{
    put("proc/self/cgroup", "5:cpuset:/other\n4:memory:/job/task\n3:cpuacct,cpu:/job\n0::/");
    put(MEMORY_V1 "job/task/memory.limit_in_bytes", "9223372036854771712");
    put(MEMORY_V1 "job/memory.limit_in_bytes", "9000");
    put(MEMORY_V1 "job/memory.usage_in_bytes", "5000");
    put(MEMORY_V1 "job/memory.stat", "inactive_file 1\nactive_file 1\ntotal_cache 3900\n"
                                     "total_inactive_file 2000\ntotal_active_file 1000");
    put(V2 "cpu/job/cpu.cfs_quota_us", "50000");
    put(V2 "cpu/job/cpu.cfs_period_us", "100000");
    assert_limits(7000, 0.5);
    put(MEMORY_V1 "memory.stat", "hierarchical_memory_limit 6000");
    assert_limits(6000, 0.5);
}

TEST(a_mount_may_be_anywhere_and_show_only_a_containers_part)
{
    put("proc/self/cgroup", "3:cpu,cpuacct:/docker/a b/inner\n0::/pod/inner");
    put("proc/self/mountinfo",
        "30 2 0:30 /docker/a\\040b /my\\040groups rw shared:9 - cgroup cgroup rw,cpu,cpuacct\n"
        "31 2 0:31 / /sets rw - cgroup cgroup rw,cpuset\n"
        "32 2 0:32 /pod /unified rw - cgroup2 none rw\n"
        "33 2 0:32 /po /stranger rw - cgroup2 none rw");
    put("my groups/inner/cpu.cfs_quota_us", "300000");
    put("my groups/inner/cpu.cfs_period_us", "100000");
    put("sets/cpu.cfs_quota_us", "100000");
    put("sets/cpu.cfs_period_us", "100000");
    put("unified/inner/memory.max", "4000");
    put("stranger/memory.max", "1000");
    assert_limits(4000, 3);
}

/* The number of threads that a new thread asks for before and after its first call; 0 for none. */
typedef struct {
    int before, after, found;
} request;

static void *fit(void *context)
{
    request *asked = context;
    omp_set_num_threads(asked->before);
    ogmct_fit_threads(".");
    if (asked->after)
        omp_set_num_threads(asked->after);
    ogmct_fit_threads(".");
    asked->found = omp_get_max_threads();
    return NULL;
}

static int threads_after(request asked)
{
    pthread_t thread;
    assert_int_equal(pthread_create(&thread, NULL, fit, &asked), 0);
    pthread_join(thread, NULL);
    return asked.found;
}

TEST(the_quota_lowers_only_the_default_number_of_threads)
{
    int cores = omp_get_num_procs();
    unsetenv("OMP_NUM_THREADS");
    put("proc/self/cgroup", "0::/");
    put(V2 "cpu.max", "50000 100000");
    assert_int_equal(threads_after((request){cores}), 1);
    assert_int_equal(threads_after((request){cores + 1}), cores + 1);
    assert_int_equal(threads_after((request){cores, cores}), cores);
    put(V2 "cpu.max", "900000000 100000");
    assert_int_equal(threads_after((request){cores}), cores);
    put(V2 "cpu.max", "50000 100000");
    setenv("OMP_NUM_THREADS", text_of("%d", cores), 1);
    assert_int_equal(threads_after((request){cores}), cores);
}

/* For a process on `own` cores, of which the first `shared` have so many users. */
static int fair_threads(int own, int shared, int sharers, double quota)
{
    static int is_own[OGMCT_MOST_CORES], users[OGMCT_MOST_CORES];
    for (int core = 0; core < OGMCT_MOST_CORES; core++) {
        is_own[core] = core < own;
        users[core] = core < shared ? sharers : core < 64;
    }
    return ogmct_fair_threads(is_own, users, quota);
}

TEST(processes_keep_their_own_cores_and_divide_the_shared_ones)
{
    assert_int_equal(fair_threads(48, 0, 0, INFINITY), 48);
    assert_int_equal(fair_threads(12, 12, 6, INFINITY), 2);
    assert_int_equal(fair_threads(8, 8, 3, INFINITY), 2);
    assert_int_equal(fair_threads(8, 4, 2, INFINITY), 6);
    assert_int_equal(fair_threads(2, 2, 5, INFINITY), 1);
    assert_int_equal(fair_threads(48, 0, 0, 2.5), 3);
}

TEST(the_marked_cores_are_those_that_openmp_counts)
{
    static int is_own[OGMCT_MOST_CORES];
    ogmct_mark_cores(is_own);
    assert_int_equal(ogmct_fair_threads(is_own, is_own, INFINITY), omp_get_num_procs());
}

int main(void)
{
    return RUN_CASES(CASE(no_group_or_no_limit_leaves_everything),
                     CASE(version_2_leaves_the_limit_less_what_cannot_be_taken_back),
                     CASE(a_group_above_counts_with_all_that_it_holds),
                     CASE(version_1_does_likewise),
                     CASE(a_mount_may_be_anywhere_and_show_only_a_containers_part),
                     CASE(the_quota_lowers_only_the_default_number_of_threads),
                     CASE(processes_keep_their_own_cores_and_divide_the_shared_ones),
                     CASE(the_marked_cores_are_those_that_openmp_counts));
}
