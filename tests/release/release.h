/* What the tests of release 0.1 share. They use nothing but the public interface. */
#ifndef TESTS_RELEASE_RELEASE_H
#define TESTS_RELEASE_RELEASE_H

#include "support/program.h"

#include <sys/stat.h>
#include <unistd.h>

/* In the scratch directory, `release` leads to the fixtures, and `out` is empty. */
#define RELEASE_CASE(name) cmocka_unit_test_setup_teardown(name, enter_release, leave_scratch)

static inline int enter_release(void **state)
{
    return enter_scratch(state) || symlink(SOURCE_DIR "/tests/fixtures/release-0.1", "release") ||
           mkdir("out", 0777);
}

/* What rounding may move a slice by, with another kernel or compiler. */
#define ROUNDING 2e-5

#endif
