#include "io/system/lock.h"
#include "support/files.h"

#include <errno.h>
#include <sys/file.h>

static int refusal;

/* Stands in for the C library's, as a file system that refuses. */
int flock(int fd, int operation)
{
    (void)fd, (void)operation;
    errno = refusal;
    return -1;
}

TEST(a_file_system_without_locks_blocks_no_run)
{
    const int causes[] = {ENOSYS, ENOLCK, EOPNOTSUPP, 524};
    for (size_t i = 0; i < OGMCT_COUNT(causes); i++) {
        refusal = causes[i];
        ogmct_lock lock = {0};
        assert_succeeds(ogmct_lock_directory(&lock, ".", &problem));
        ogmct_lock_release(&lock);
        assert_false(exists(".ogmct-lock"));
    }
}

TEST(another_holder_or_a_failing_disk_does)
{
    refusal = EWOULDBLOCK;
    assert_rejects(ogmct_lock_directory(&(ogmct_lock){0}, ".", &problem), "another run");
    refusal = EIO;
    assert_false(ogmct_lock_directory(&(ogmct_lock){0}, ".", &problem));
    assert_contains(problem.message, "cannot lock");
}

int main(void)
{
    return RUN_CASES(CASE(a_file_system_without_locks_blocks_no_run),
                     CASE(another_holder_or_a_failing_disk_does));
}
