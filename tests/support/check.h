/* cmocka, and the checks and arrays that the tests share. */
#ifndef TESTS_SUPPORT_CHECK_H
#define TESTS_SUPPORT_CHECK_H

#include "base/error.h"
#include "base/numeric.h"
#include "base/random.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#define TEST(name) static void name(void **state __attribute__((unused)))

/* Runs in a new scratch directory, and releases what the test got from `keep` and its kin. */
#define CASE(name) cmocka_unit_test_setup_teardown(name, enter_scratch, leave_scratch)
#define RUN_CASES(...)                                                                             \
    cmocka_run_group_tests_name(__FILE__, ((const struct CMUnitTest[]){__VA_ARGS__}), NULL, NULL)

int enter_scratch(void **state);
int leave_scratch(void **state);

/* Where the tests put every error. */
extern ogmct_error problem;

_Noreturn void fail_at(const char *file, int line, const char *format, ...) OGMCT_PRINTF(3, 4);

#define require(condition, ...) ((condition) ? (void)0 : fail_at(__FILE__, __LINE__, __VA_ARGS__))
#define assert_succeeds(call) require(call, "%s failed: %s", #call, problem.message)

void check_between(double value, double low, double high, const char *what, const char *file,
                   int line);
void check_contains(const char *text, const char *part, const char *file, int line);

#define assert_between(value, low, high) check_between(value, low, high, #value, __FILE__, __LINE__)
#define assert_at_most(value, high) assert_between(value, -INFINITY, high)
#define assert_near(value, expected, slack)                                                        \
    assert_between(value, (expected) - (slack), (expected) + (slack))
#define assert_relative(value, expected, part)                                                     \
    assert_near(value, expected, fabs((double)(expected)) * (part))
#define assert_contains(text, part) check_contains(text, part, __FILE__, __LINE__)

/* The call fails as bad input, with a message that has `part`. */
#define assert_rejects(call, part)                                                                 \
    (require(!(call), "%s succeeded; expected '%s'", #call, part),                                 \
     assert_contains(problem.message, part), require(problem.is_input, "not blamed on the input"))

/* Frees the memory when the test ends. */
void *keep(void *memory) __attribute__((returns_nonnull));
float *new_floats(size_t count);
double *new_doubles(size_t count);
char *text_of(const char *format, ...) OGMCT_PRINTF(1, 2);

double uniform(ogmct_random *random, double low, double high);
float *random_floats(ogmct_random *random, size_t count, double low, double high);

/* ‖a - b‖ / ‖b‖, or ‖a‖ if b is 0. */
double relative_error(size_t count, const float *a, const float *b);

#endif
