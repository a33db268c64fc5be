#include "ogmct.h"
#include "support/check.h"

enum { VIEWS = 12, COLUMNS = 16 };

static unsigned char is_masked[VIEWS * COLUMNS] = {[40] = 1};
static uint16_t counts[VIEWS * COLUMNS];

static ogmct_status give(ogmct_job *job, const char *key, const char *type, size_t views)
{
    const void *values = strcmp(type, "mask") == 0 ? (void *)is_masked : counts;
    return ogmct_job_set_array(job, key, type, values, 1, views, COLUMNS);
}

static float centre_of(ogmct_job *job)
{
    require(ogmct_job_reconstruct(job) == OGMCT_OK, "%s", ogmct_job_error(job));
    return ogmct_job_result(job, 0)->image[COLUMNS * COLUMNS / 2 + COLUMNS / 2];
}

TEST(a_mask_hides_a_reading_until_the_array_is_set_again)
{
    for (size_t i = 0; i < OGMCT_COUNT(counts); i++)
        counts[i] = is_masked[i] ? 10 : 1000;
    ogmct_job *job = ogmct_job_create();
    assert_false(ogmct_job_set(job, "data.open_level", "1000") ||
                 ogmct_job_set(job, "prepare.outliers", "no") ||
                 ogmct_job_set(job, "solver.methods", "fbp") ||
                 give(job, "data.projections", "uint16", VIEWS) ||
                 give(job, "data.projections", "mask", VIEWS));
    assert_near(centre_of(job), 0, 1e-6);
    assert_false(give(job, "data.projections", "uint16", VIEWS));
    assert_between(fabsf(centre_of(job)), 1e-2, INFINITY);
    ogmct_job_destroy(job);
}

TEST(a_mask_needs_readings_of_its_own_shape)
{
    ogmct_job *job = ogmct_job_create();
    assert_int_equal(give(job, "data.flats", "mask", VIEWS), OGMCT_BAD_INPUT);
    assert_false(give(job, "data.flats", "uint16", VIEWS));
    assert_int_equal(give(job, "data.flats", "mask", VIEWS - 1), OGMCT_BAD_INPUT);
    assert_contains(ogmct_job_error(job), "must follow an array of the same shape");
    assert_int_equal(give(job, "image.mask", "mask", VIEWS), OGMCT_BAD_INPUT);
    assert_contains(ogmct_job_error(job), "takes no mask");
    ogmct_job_destroy(job);
}

int main(void)
{
    return RUN_CASES(CASE(a_mask_hides_a_reading_until_the_array_is_set_again),
                     CASE(a_mask_needs_readings_of_its_own_shape));
}
