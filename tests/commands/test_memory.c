#include "ogmct.h"
#include "support/program.h"

#include <pthread.h>

static ogmct_job *job_with(const char *config, const char *const *settings)
{
    ogmct_job *job = ogmct_job_create();
    assert_true(!config || ogmct_job_read_config(job, config) == OGMCT_OK);
    for (; *settings; settings += 2)
        assert_int_equal(ogmct_job_set(job, settings[0], settings[1]), OGMCT_OK);
    return job;
}

TEST(arrays_give_what_files_do)
{
    write_stack_config();
    ogmct("simulate stack.ini --out made");
    ogmct("run stack.ini --out files --set data.projections=made/projections.tif --set "
          "solver.methods=fbp,ogm1 --set solver.iterations=5 --set penalty.beta=4,~2");
    ogmct_job *job =
        job_with("stack.ini", (const char *[]){"solver.methods", "fbp,ogm1", "solver.iterations",
                                               "5", "penalty.beta", "4, 2", NULL});
    assert_int_equal(ogmct_job_set_array(job, "data.projections", "float32",
                                         read_array("made/projections.tif").values, 30, 21, 34),
                     OGMCT_OK);
    assert_int_equal(ogmct_job_reconstruct(job), OGMCT_OK);
    assert_contains(ogmct_job_printout(job), "\"ogm1.beta-2\": {");
    for (size_t i = 0; i < 3; i++) {
        const ogmct_result *result = ogmct_job_result(job, i);
        array image = read_array(text_of("files/%s.tif", result->method));
        ogmct_cost_log log = read_log(text_of("files/%s.csv", result->method));
        assert_true(result->slices == 21 && result->size == 24 && result->log_rows == log.count);
        assert_memory_equal(result->image, image.values, image.count * sizeof(float));
        assert_near(result->log[(log.count - 1) * result->log_columns + 3],
                    log.rows[log.count - 1].cost, 0);
    }
    assert_null(ogmct_job_result(job, 3));
    assert_false(exists("out"));
    ogmct_job_destroy(job);
}

TEST(bad_arrays_are_refused)
{
    ogmct_job *job = ogmct_job_create();
    float value = 1;
    assert_int_equal(ogmct_job_set_array(job, "data.projections", "complex", &value, 1, 1, 1),
                     OGMCT_BAD_INPUT);
    assert_int_equal(ogmct_job_set_array(job, "data.projections", "float32", NULL, 1, 1, 1),
                     OGMCT_BAD_INPUT);
    assert_int_equal(ogmct_job_set_array(job, "data.projections", "float32", &value, 1, 0, 1),
                     OGMCT_OK);
    assert_int_equal(ogmct_job_reconstruct(job), OGMCT_BAD_INPUT);
    assert_contains(ogmct_job_error(job), "data.projections: the array: the shape is 0 x 1");
    ogmct_job_destroy(job);
}

TEST(a_system_outlives_its_job_and_projects_as_the_program_does)
{
    write_cone_config();
    ogmct("simulate cone.ini --out made");
    ogmct("project cone.ini made/truth.tif");
    array expected = read_array("out/projections.tif");
    ogmct_job *job = job_with("cone.ini", (const char *[]){NULL});
    ogmct_system *system;
    assert_int_equal(ogmct_job_create_system(job, &system), OGMCT_OK);
    ogmct_job_destroy(job);
    size_t image[3], shape[3];
    ogmct_system_shapes(system, image, shape);
    assert_true(image[0] == 22 && shape[0] == 32 && shape[1] == 30 && shape[2] == 34);
    float *projections = new_floats(expected.count);
    ogmct_system_project(system, read_array("made/truth.tif").values, projections);
    ogmct_system_destroy(system);
    assert_memory_equal(projections, expected.values, expected.count * sizeof(float));
}

/* The paper's worst function for five steps of OGM. */
static double huber(void *context, const float *x, float *gradient)
{
    double knee = *(const double *)context, size = fabsf(*x);
    *gradient = (float)ogmct_clamp(*x, -knee, knee);
    return size < knee ? size * size / 2 : knee * (size - knee / 2);
}

static int cancel_at_two(void *context, const ogmct_event *event)
{
    (void)context;
    return event->method && event->iteration == 2;
}

TEST(ogm1_attains_its_bound_on_a_callers_function)
{
    ogmct_job *job =
        job_with(NULL, (const char *[]){"solver.methods", "ogm1", "solver.iterations", "5", NULL});
    double knee = 2 / 53.7978;
    assert_int_equal(ogmct_job_minimize(job, huber, &knee, 1, 1, &(float){1}), OGMCT_OK);
    const ogmct_result *result = ogmct_job_result(job, 0);
    assert_relative(result->log[5 * result->log_columns + 4], 1 / 53.7978, 1e-4);
    ogmct_job_observe(job, cancel_at_two, NULL);
    assert_int_equal(ogmct_job_minimize(job, huber, &knee, 1, 1, &(float){1}), OGMCT_CANCELLED);
    ogmct_job_destroy(job);
}

static void *run_often(void *job)
{
    for (int round = 0; round < 5; round++)
        if (ogmct_job_run(job) != OGMCT_OK)
            return job;
    return NULL;
}

TEST(jobs_that_read_and_write_hdf5_run_at_once)
{
    enum { JOBS = 3 };
    write_stack_config();
    ogmct("run stack.ini --set solver.methods=fbp --set output.format=hdf5 --out made");
    ogmct_job *jobs[JOBS + 1];
    pthread_t threads[JOBS];
    for (int i = 0; i <= JOBS; i++)
        jobs[i] =
            job_with(NULL, (const char *[]){"data.projections", "made/fbp.h5:/volume", "data.kind",
                                            "attenuation", "solver.methods", "fbp", "output.format",
                                            "hdf5", "output.directory", text_of("out%d", i), NULL});
    assert_int_equal(ogmct_job_run(jobs[JOBS]), OGMCT_OK);
    for (int i = 0; i < JOBS; i++)
        assert_int_equal(pthread_create(&threads[i], NULL, run_often, jobs[i]), 0);
    for (int i = 0; i < JOBS; i++) {
        void *failed;
        pthread_join(threads[i], &failed);
        require(!failed, "%s", ogmct_job_error(jobs[i]));
        assert_true(is_same_content(text_of("out%d/fbp.h5", i), "out3/fbp.h5"));
    }
    for (int i = 0; i <= JOBS; i++)
        ogmct_job_destroy(jobs[i]);
}

int main(void)
{
    return RUN_CASES(CASE(arrays_give_what_files_do), CASE(bad_arrays_are_refused),
                     CASE(a_system_outlives_its_job_and_projects_as_the_program_does),
                     CASE(ogm1_attains_its_bound_on_a_callers_function),
                     CASE(jobs_that_read_and_write_hdf5_run_at_once));
}
