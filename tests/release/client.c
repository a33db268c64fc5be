/* A program written for release 0.1, which calls every function and reads every field. Built with
 * that release's ogmct.h and linked to today's shared library, it checks the binary interface.
 * Built with today's header, it checks that the source still compiles. It writes into the working
 * directory. */
#include <ogmct.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SIZE = 16, VIEWS = 20, COLUMNS = 24, ITERATIONS = 30, COST_COLUMN = 3 };

#define CHECK(condition) ((condition) ? (void)0 : give_up(#condition, __LINE__))

static ogmct_job *job;
static float square[SIZE][SIZE], sinogram[VIEWS][COLUMNS];

static _Noreturn void give_up(const char *condition, int line)
{
    fprintf(stderr, "client.c:%d: %s is false. %s\n", line, condition,
            job ? ogmct_job_error(job) : "");
    exit(1);
}

static int is_near(double value, double expected, double part)
{
    return (value - expected) * (value - expected) <= part * part * expected * expected;
}

static void set(const char *key, const char *value)
{
    CHECK(ogmct_job_set(job, key, value) == OGMCT_OK);
}

static int has_printed(const char *part)
{
    return strstr(ogmct_job_printout(job), part) != NULL;
}

static void start_job(void)
{
    ogmct_job_destroy(job);
    job = ogmct_job_create();
    CHECK(job);
    FILE *config = fopen("client.ini", "w");
    CHECK(config);
    fprintf(config,
            "[geometry]\nviews = %d\ncolumns = %d\n[image]\nsize = %d\n"
            "[solver]\nmethods = ogm1\niterations = %d\n",
            VIEWS, COLUMNS, SIZE, ITERATIONS);
    CHECK(fclose(config) == 0);
    CHECK(ogmct_job_read_config(job, "client.ini") == OGMCT_OK);
}

/* In each view, a square's projection adds up to its mass. And <Ax, Ax> = <x, AᵀAx>. */
static void use_the_system(void)
{
    ogmct_system *system;
    size_t image[3], projections[3];
    CHECK(ogmct_job_create_system(job, &system) == OGMCT_OK);
    ogmct_system_shapes(system, image, projections);
    CHECK(image[0] == 1 && image[1] == SIZE && image[2] == SIZE);
    CHECK(projections[0] == VIEWS && projections[1] == 1 && projections[2] == COLUMNS);

    static float back[SIZE][SIZE];
    for (int i = 0; i < 64; i++)
        square[4 + i / 8][4 + i % 8] = 0.02F;
    ogmct_system_project(system, (const float *)square, (float *)sinogram);
    ogmct_system_back_project(system, (const float *)sinogram, (float *)back);
    ogmct_system_destroy(system);
    double mass = 0, in_data = 0, in_image = 0;
    for (int i = 0; i < VIEWS * COLUMNS; i++) {
        double value = sinogram[i / COLUMNS][i % COLUMNS];
        mass += value / VIEWS;
        in_data += value * value;
    }
    for (int i = 0; i < SIZE * SIZE; i++)
        in_image += square[i / SIZE][i % SIZE] * back[i / SIZE][i % SIZE];
    CHECK(is_near(mass, 64 * 0.02, 1e-3) && is_near(in_image, in_data, 1e-4));
}

typedef struct {
    size_t notes, warnings, iterations;
    double cost;
    int cancels;
} witness;

static int observe(void *context, const ogmct_event *event)
{
    witness *seen = context;
    CHECK(*event->text);
    seen->notes += event->kind == OGMCT_EVENT_NOTE && strstr(event->text, "beta");
    seen->warnings += event->kind == OGMCT_EVENT_WARNING && strstr(event->text, "tolerance");
    if (!event->method)
        return 0;
    CHECK(event->kind == OGMCT_EVENT_PROGRESS && strcmp(event->method, "ogm1") == 0);
    CHECK(event->iteration == seen->iterations++);
    seen->cost = event->cost;
    return seen->cancels;
}

static void check_result(const ogmct_result *result, double cost)
{
    const char *header = "iteration,passes,seconds,cost,cost_x,data,penalty,gradient_norm,error";
    CHECK(strcmp(result->method, "ogm1") == 0 && strcmp(result->stop, "iterations") == 0);
    CHECK(result->slices == 1 && result->size == SIZE);
    CHECK(is_near(result->image[8 * SIZE + 8], 0.02, 0.05));
    CHECK(strncmp(result->log_header, header, strlen(header)) == 0);
    size_t columns = 1;
    for (const char *at = result->log_header; *at; at++)
        columns += *at == ',';
    CHECK(result->log_rows == ITERATIONS + 1 && result->log_columns == columns);
    const double *last = result->log + ITERATIONS * columns;
    CHECK(last[0] == ITERATIONS && last[COST_COLUMN] == cost);
}

/* The tolerance is out of reach, which makes a warning. */
static void reconstruct_in_memory(void)
{
    witness seen = {0};
    ogmct_job_observe(job, observe, &seen);
    set("solver.tolerance", "1e-12");
    CHECK(ogmct_job_set_array(job, "data.projections", "float32", sinogram, 1, VIEWS, COLUMNS) ==
          OGMCT_OK);
    CHECK(ogmct_job_reconstruct(job) == OGMCT_OK && has_printed("\"methods\""));
    CHECK(seen.notes > 0 && seen.warnings == 1 && seen.iterations == ITERATIONS + 1);
    CHECK(ogmct_job_result(job, 0) && !ogmct_job_result(job, 1));
    check_result(ogmct_job_result(job, 0), seen.cost);

    seen = (witness){.cancels = 1};
    CHECK(ogmct_job_reconstruct(job) == OGMCT_CANCELLED && seen.iterations == 1);
    ogmct_job_observe(job, NULL, NULL);
}

static double parabola(void *lowest, const float *x, float *gradient)
{
    *gradient = *x - *(float *)lowest;
    return *gradient * *gradient / 2;
}

/* A constant that is far too low makes the iterates overflow, which is no fault of the input. */
static void minimize(void)
{
    float lowest = 3, x = 0;
    CHECK(ogmct_job_minimize(job, parabola, &lowest, 2, 1, &x) == OGMCT_OK);
    CHECK(is_near(x, lowest, 1e-3) && !ogmct_job_result(job, 0)->image);
    CHECK(ogmct_job_minimize(job, parabola, &lowest, 1e-9, 1, &(float){0}) == OGMCT_FAILED);
    CHECK(ogmct_job_set(job, "solver.iterations", "many") == OGMCT_BAD_INPUT);
    CHECK(strstr(ogmct_job_error(job), "many"));
}

static void check_wrote(ogmct_status status, const char *file)
{
    CHECK(status == OGMCT_OK && has_printed(file));
}

static void give_every_command(void)
{
    FILE *table = fopen("disc.txt", "w");
    CHECK(table && fputs("ellipse 0 0 0.5 0.5 0 0.02\n", table) >= 0 && fclose(table) == 0);
    set("phantom.file", "disc.txt");
    set("bounds.iterations", "1");
    check_wrote(ogmct_job_run(job), "summary.json");
    check_wrote(ogmct_job_simulate(job), "truth.tif");
    check_wrote(ogmct_job_project(job, "out/truth.tif"), "projections.tif");
    check_wrote(ogmct_job_matrix(job), "matrix.mtx");
    check_wrote(ogmct_job_compare(job, 1, (const char *[]){"out/ogm1.csv"}), "convergence.svg");
    CHECK(ogmct_job_bounds(job) == OGMCT_OK && has_printed("fgm-x"));
    CHECK(ogmct_job_coefficients(job, "ogm1") == OGMCT_OK && has_printed("\n1.5\n"));
    CHECK(ogmct_job_info(job, "out/truth.tif") == OGMCT_OK && has_printed("float32"));
    CHECK(ogmct_job_init(job, NULL) == OGMCT_OK && has_printed("[geometry]"));
    set("phantom.file", "");
    CHECK(ogmct_job_set_array(job, "data.projections", "float32", sinogram, 1, VIEWS, COLUMNS) ==
          OGMCT_OK);
    check_wrote(ogmct_job_prepare(job), "weights.tif");
}

int main(void)
{
    CHECK(strchr(ogmct_version(), '.'));
    void (*const parts[])(void) = {use_the_system, reconstruct_in_memory, minimize,
                                   give_every_command};
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++) {
        start_job();
        parts[i]();
    }
    ogmct_job_destroy(job);
    return 0;
}
