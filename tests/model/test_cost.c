#include "model/diagonal.h"
#include "model/surrogate.h"
#include "optim/power.h"
#include "optim/rounds.h"
#include "optim/svrg.h"
#include "support/scans.h"

typedef struct {
    ogmct_geometry scan;
    size_t pixels, rays;
    ogmct_terms problem;
    ogmct_cost *cost;
    ogmct_objective f;
    float *x;
} bench;

static bench *new_bench(ogmct_geometry scan, ogmct_potential_kind kind, uint64_t seed)
{
    ogmct_random random = ogmct_random_stream(seed, 2);
    bench *b = keep(malloc(sizeof *b));
    *b = (bench){scan, ogmct_image_size(&scan), ogmct_data_size(&scan)};
    float *weights = random_floats(&random, b->rays, -0.2, 1);
    for (size_t i = 0; i < b->rays; i++)
        weights[i] = weights[i] > 0 ? weights[i] * weights[i] : 0;
    b->problem = (ogmct_terms){new_projector(&b->scan, NULL),
                               random_floats(&random, b->rays, 0, 5),
                               weights,
                               {{kind, 0.3, 1.2}, 2.5, 0.7}};
    b->cost = ogmct_cost_create(&b->problem, &problem);
    assert_succeeds(b->cost && ogmct_cost_allow_mixing(b->cost, &problem));
    b->f = ogmct_cost_objective(b->cost);
    b->x = random_floats(&random, b->pixels, 0, 1);
    ogmct_apply_mask(&scan, b->x);
    return b;
}

static void free_bench(bench *b)
{
    ogmct_cost_destroy(b->cost);
    ogmct_projector_destroy(b->problem.projector);
}

static double psi(ogmct_potential potential, double t)
{
    double delta = potential.delta, u = fabs(t) / delta;
    const double shapes[] = {sqrt(1 + u * u) - 1, u <= 1 ? u * u / 2 : u - 0.5, u - log(1 + u),
                             u * u / 2 / (1 + pow(u, 2 - potential.p)), u * u / 2};
    return delta * delta * shapes[potential.kind];
}

/* b, for two pixels of the volume. */
static double closeness(const bench *b, size_t j, size_t k)
{
    int size = (int)b->scan.width, first = (int)j, second = (int)k;
    int across = abs(first % size - second % size),
        down = abs(first / size % size - second / size % size);
    int slices = abs(first / size / size - second / size / size);
    if (slices > 0)
        return slices == 1 && across + down == 0 ? b->problem.penalty.interslice : 0;
    return j != k && across <= 1 && down <= 1 ? 1 / hypot(across, down) : 0;
}

/* f by its definition, in double. */
static double plain_cost(const bench *b, const double *a, const double *x)
{
    size_t rays = ogmct_ray_count(&b->scan), pixels = ogmct_pixel_count(&b->scan);
    double cost = 0;
    for (size_t i = 0; i < b->rays; i++) {
        double residual = -b->problem.data[i];
        for (size_t j = 0; j < pixels; j++)
            residual += a[i % rays * pixels + j] * x[i / rays * pixels + j];
        cost += b->problem.weights[i] * residual * residual / 2;
    }
    for (size_t j = 0; j < b->pixels; j++)
        for (size_t k = 0; k < j; k++)
            if (closeness(b, j, k) > 0)
                cost += b->problem.penalty.beta * closeness(b, j, k) *
                        psi(b->problem.penalty.potential, x[j] - x[k]);
    return cost;
}

TEST(the_cost_is_as_defined_and_its_gradient_matches_finite_differences)
{
    for (ogmct_potential_kind kind = OGMCT_HYPERBOLA; kind <= OGMCT_QUADRATIC; kind++) {
        /* Four slices of 9 rows: a band of the penalty ends within the last. */
        ogmct_geometry scan = plain_scan((ogmct_beam)(kind % 3), 9, 1, 5);
        scan.rows = 4;
        scan.is_masked = kind % 2;
        bench *b = new_bench(scan, kind, kind);
        double *a = matrix_of(&scan), *x = new_doubles(b->pixels);
        float *gradient = new_floats(b->pixels), *expected = new_floats(b->pixels);
        for (size_t j = 0; j < b->pixels; j++)
            x[j] = b->x[j];
        assert_relative(b->f.evaluate(b->cost, b->x, gradient), plain_cost(b, a, x), 1e-5);

        for (size_t j = 0; j < b->pixels; j += 5) {
            x[j] = b->x[j] + 1e-5;
            double above = plain_cost(b, a, x);
            x[j] = b->x[j] - 1e-5;
            expected[j] = (float)((above - plain_cost(b, a, x)) / 2e-5);
            x[j] = b->x[j];
        }
        ogmct_apply_mask(&scan, expected);
        for (size_t j = 0; j < b->pixels; j += 5)
            assert_near(gradient[j], expected[j], 2e-4);
        free_bench(b);
    }
}

TEST(potentials_curve_most_at_zero_and_keep_their_digits_there)
{
    for (ogmct_potential_kind kind = OGMCT_HYPERBOLA; kind <= OGMCT_QUADRATIC; kind++) {
        ogmct_potential potential = {kind, 2, 1.2};
        float zero = 0, t = 1e-7F, slope;
        assert_relative(ogmct_potential_sum(&potential, 1, &t, &zero, &slope), t * t / 2, 1e-4);
        assert_relative(slope, t, 1e-4);
        for (int i = 0; i < 100; i++) {
            float before = slope, step = t / 4;
            t += step;
            double value = ogmct_potential_sum(&potential, 1, &t, &zero, &slope);
            assert_between((slope - before) / step, 0, 1 + 1e-5);
            if (t > 1e-4)
                assert_relative(value, psi(potential, t), 1e-5);
        }
    }
}

/* The Hessian of the quadratic cost of one slice. */
static double *hessian_of(const bench *b, double beta)
{
    size_t n = b->pixels;
    double *a = matrix_of(&b->scan), *h = new_doubles(n * n);
    for (size_t j = 0; j < n; j++)
        for (size_t k = 0; k < n; k++) {
            for (size_t i = 0; i < b->rays; i++)
                h[j * n + k] += a[i * n + j] * b->problem.weights[i] * a[i * n + k];
            h[j * n + k] -= beta * closeness(b, j, k);
            h[j * n + j] += beta * closeness(b, j, k);
        }
    return h;
}

/* Squaring a symmetric matrix 30 times leaves only its top eigenvalue. */
static double top_eigenvalue(double *h, size_t n)
{
    double *square = new_doubles(n * n), logarithm = 0;
    for (int round = 0; round < 30; round++) {
        double trace = 0;
        for (size_t j = 0; j < n; j++)
            trace += h[j * n + j];
        logarithm += ldexp(log(trace), -round);
        memset(square, 0, n * n * sizeof *square);
        for (size_t j = 0; j < n * n; j++)
            for (size_t k = 0; k < n; k++)
                square[j] += h[j / n * n + k] * h[j % n * n + k] / (trace * trace);
        memcpy(h, square, n * n * sizeof *h);
    }
    return exp(logarithm);
}

static bool multiply(void *cost, const float *v, float *product, ogmct_error *error)
{
    (void)error;
    ogmct_cost_data_hessian(cost, v, product);
    return true;
}

static double data_bound(const bench *b)
{
    ogmct_eigenvalue bounds;
    assert_succeeds(ogmct_bound_eigenvalue(&(ogmct_matrix){b->pixels, b->cost, multiply}, 0.009,
                                           500, &bounds, &problem));
    return bounds.upper;
}

TEST(l_is_never_too_small_and_its_data_part_is_within_one_percent)
{
    for (uint64_t seed = 0; seed < 40; seed++) {
        bench *b = new_bench(random_scan(seed, 9), OGMCT_QUADRATIC, seed);
        double bound = data_bound(b),
               lipschitz = bound + ogmct_penalty_lipschitz(&b->problem.penalty);
        assert_between(bound / top_eigenvalue(hessian_of(b, 0), b->pixels), 1, 1.01);
        assert_at_most(top_eigenvalue(hessian_of(b, b->problem.penalty.beta), b->pixels),
                       lipschitz);
        free_bench(b);
    }
}

TEST(the_penalty_bound_is_nearly_reached_by_fine_stripes)
{
    ogmct_geometry scan = {.width = 60, .height = 60, .rows = 60};
    ogmct_penalty penalty = {{OGMCT_QUADRATIC, 1}, 3, 0.5};
    size_t size = ogmct_image_size(&scan);
    float *stripes = new_floats(size);
    for (size_t j = 0; j < size; j++)
        stripes[j] = (j + j / 3600) % 2 ? 1 : -1;
    double curvature = 2 *
                       ogmct_penalty_evaluate(&penalty, &(ogmct_neighbourhood){&scan, stripes},
                                              (ogmct_range){0, 60}, NULL) /
                       (double)size;
    assert_between(curvature / ogmct_penalty_lipschitz(&penalty), 0.96, 1);
}

static float *direct_solution(const bench *b)
{
    size_t n = b->pixels;
    double *a = matrix_of(&b->scan), *h = hessian_of(b, b->problem.penalty.beta),
           *right = new_doubles(n);
    for (size_t i = 0; i < b->rays * n; i++)
        right[i % n] += a[i] * b->problem.weights[i / n] * b->problem.data[i / n];
    for (size_t pivot = 0; pivot < n; pivot++)
        for (size_t j = 0; j < n; j++) {
            double factor = j == pivot ? 0 : h[j * n + pivot] / h[pivot * n + pivot];
            for (size_t k = 0; k < n; k++)
                h[j * n + k] -= factor * h[pivot * n + k];
            right[j] -= factor * right[pivot];
        }
    float *x = new_floats(n);
    for (size_t j = 0; j < n; j++)
        x[j] = (float)(right[j] / h[j * n + j]);
    return x;
}

TEST(a_quadratic_problem_matches_its_direct_solution)
{
    const ogmct_method *methods[] = {&ogmct_ogm1, &ogmct_fgm1};
    for (size_t i = 0; i < OGMCT_COUNT(methods); i++) {
        bench *b = new_bench(plain_scan(OGMCT_FAN, 10, 1, 14), OGMCT_QUADRATIC, 5);
        ogmct_plan plan = {methods[i], data_bound(b) + ogmct_penalty_lipschitz(&b->problem.penalty),
                           500};
        ogmct_outcome outcome;
        assert_succeeds(ogmct_minimize(&b->f, &plan, b->x, &outcome, &problem));
        assert_at_most(relative_error(b->pixels, b->x, direct_solution(b)), 1e-4);
        free_bench(b);
    }
}

static ogmct_box box_of(bench *b, float low, float high)
{
    unsigned char *is_free = keep(malloc(b->pixels));
    float *mask = new_floats(b->pixels);
    for (size_t j = 0; j < b->pixels; j++)
        mask[j] = j % 11 ? 1 : 0;
    ogmct_apply_mask(&b->scan, mask);
    for (size_t j = 0; j < b->pixels; j++)
        is_free[j] = mask[j] != 0;
    b->problem.is_free = is_free;
    return (ogmct_box){low, high, is_free};
}

static void run_in_subsets(bench *b, const ogmct_plan *plan, size_t subset_count)
{
    ogmct_diagonal diagonal;
    ogmct_subsets *subsets = ogmct_subsets_create(b->cost, subset_count, &problem);
    assert_succeeds(ogmct_diagonal_measure(b->cost, subsets, &diagonal, &problem));
    ogmct_objective f = ogmct_subsets_objective(subsets);
    assert_succeeds(
        ogmct_minimize_svrg(&f, plan, diagonal.steps, b->x, &(ogmct_outcome){0}, &problem));
    ogmct_subsets_destroy(subsets);
    ogmct_diagonal_release(&diagonal);
}

static void run_in_rounds(bench *b, const ogmct_plan *plan)
{
    ogmct_surrogate *surrogate = ogmct_surrogate_create(b->cost, plan->parameters.box, &problem);
    assert_succeeds(surrogate);
    ogmct_split_objective f = ogmct_surrogate_objective(surrogate);
    assert_succeeds(ogmct_minimize_in_rounds(&f, plan, b->x, &(ogmct_outcome){0}, &problem));
    ogmct_surrogate_destroy(surrogate);
}

/* Coordinate descent in double on the dense matrix, with ψ' by differences of the definition. */
static float *descend_by_coordinates(const bench *b, ogmct_box box)
{
    size_t n = b->pixels;
    double *h = hessian_of(b, 0), *a = matrix_of(&b->scan), *right = new_doubles(n),
           *x = new_doubles(n);
    for (size_t i = 0; i < b->rays * n; i++)
        right[i % n] += a[i] * b->problem.weights[i / n] * b->problem.data[i / n];
    const ogmct_penalty *penalty = &b->problem.penalty;
    float *found = new_floats(n);
    for (size_t step = 0; step < 400 * n; step++) {
        size_t j = step % n;
        double slope = -right[j];
        for (size_t k = 0; k < n; k++) {
            slope += h[j * n + k] * x[k];
            if (closeness(b, j, k) > 0)
                slope += penalty->beta * closeness(b, j, k) *
                         (psi(penalty->potential, x[j] - x[k] + 1e-6) -
                          psi(penalty->potential, x[j] - x[k] - 1e-6)) /
                         2e-6;
        }
        x[j] = box.is_free[j] ? ogmct_clamp(x[j] - slope / (h[j * n + j] + 7 * penalty->beta),
                                            box.low, box.high)
                              : 0;
        found[j] = (float)x[j];
    }
    return found;
}

TEST(the_bounded_methods_reach_the_minimiser_of_an_independent_solver)
{
    const ogmct_method *methods[] = {NULL, &ogmct_pogm, &ogmct_fista};
    for (uint64_t seed = 0; seed < 9; seed++) {
        bench *b = new_bench(plain_scan((ogmct_beam)(seed / 3), 8, 1, 16),
                             (ogmct_potential_kind)(seed % 5), seed);
        ogmct_plan plan = {methods[seed % 3], .iterations = seed % 3 ? 600 : 15};
        plan.parameters.box = seed == 3 ? box_of(b, -INFINITY, INFINITY) : box_of(b, 0.25F, 0.5F);
        plan.lipschitz = data_bound(b) + ogmct_penalty_lipschitz(&b->problem.penalty);
        if (plan.method)
            assert_succeeds(ogmct_minimize(&b->f, &plan, b->x, &(ogmct_outcome){0}, &problem));
        else
            run_in_rounds(b, &plan);
        assert_at_most(
            relative_error(b->pixels, b->x, descend_by_coordinates(b, plan.parameters.box)), 2e-4);
        free_bench(b);
    }
}

static bool check_no_rise(void *context, const ogmct_progress *now)
{
    double *costs = context;
    costs[now->iteration] = now->cost;
    if (now->iteration > 0)
        assert_at_most(now->cost, costs[now->iteration - 1] * (1 + 1e-6));
    return true;
}

TEST(fast_never_diverges_with_a_poor_hessian_model_or_far_too_many_subsets)
{
    for (uint64_t seed = 0; seed < 32; seed++) {
        ogmct_random random = ogmct_random_stream(seed, 3);
        ogmct_geometry scan = seed < 24 ? random_scan(seed, 24) : random_cone(seed, 10);
        size_t views = seed % 4 ? 20 : 300;
        set_angles(&scan, views, 0, (seed % 3 ? 360 : 60) / (double)views);
        bench *b = new_bench(scan, (ogmct_potential_kind)(seed % 5), seed);
        for (size_t i = 0; i < b->rays; i++)
            ((float *)b->problem.weights)[i] =
                uniform(&random, 0, 1) < 0.4 && i > 0 ? 0 : (float)pow(10, uniform(&random, -4, 0));
        b->problem.penalty.beta = seed % 6 ? pow(10, uniform(&random, -4, 4)) : 0;
        double costs[13], plain[3];
        ogmct_plan plan = {.iterations = 12, .observe = check_no_rise, .context = costs};
        plan.parameters.box = box_of(b, seed % 2 ? 0 : -INFINITY, INFINITY);
        float *start = memcpy(new_floats(b->pixels), b->x, b->pixels * sizeof(float));
        if (scan.beam == OGMCT_CONE)
            run_in_subsets(b, &plan, seed % 2 ? ogmct_subset_count(&scan) : views);
        else
            run_in_rounds(b, &plan);

        /* Standing still is not enough: it gets further than two plain gradient steps. */
        ogmct_host_steps.confine(&ogmct_host_steps, plan.parameters.box, b->pixels, start);
        ogmct_plan slow = {&ogmct_fista,
                           1e-9 + data_bound(b) + ogmct_penalty_lipschitz(&b->problem.penalty),
                           2,
                           .observe = check_no_rise,
                           .context = plain,
                           .parameters = plan.parameters};
        assert_succeeds(ogmct_minimize(&b->f, &slow, start, &(ogmct_outcome){0}, &problem));
        assert_at_most(costs[12], plain[2] * (1 + 1e-5));
        free_bench(b);
    }
}

TEST(the_l_that_fast_reports_is_not_too_small)
{
    for (uint64_t seed = 0; seed < 40; seed++) {
        ogmct_geometry scan = seed % 4 ? random_scan(seed, 60) : random_stack(seed, 24);
        if (scan.width < OGMCT_LEAST_ESTIMATED_SIZE)
            continue;
        bench *b = new_bench(scan, OGMCT_HUBER, seed);
        ogmct_surrogate *surrogate = ogmct_surrogate_create(b->cost, box_of(b, 0, 1), &problem);
        assert_succeeds(surrogate);
        assert_between(ogmct_surrogate_lipschitz(surrogate), data_bound(b) / 1.01, INFINITY);
        ogmct_surrogate_destroy(surrogate);
        free_bench(b);
    }
}

static bool check_logged_cost(void *context, const ogmct_progress *now)
{
    const bench *second = context;
    assert_relative(now->cost, second->f.evaluate(second->cost, now->y, second->x), 1e-5);
    return true;
}

TEST(the_cost_of_y_needs_no_projection_of_its_own)
{
    const ogmct_method *methods[] = {&ogmct_ogm1, &ogmct_fgm1, &ogmct_ogm2, &ogmct_fgm2, &ogmct_gm};
    for (size_t i = 0; i < OGMCT_COUNT(methods); i++) {
        ogmct_geometry scan = plain_scan(OGMCT_PARALLEL, 20, 1, 18);
        bench *b = new_bench(scan, OGMCT_HYPERBOLA, 1),
              *second = new_bench(scan, OGMCT_HYPERBOLA, 1);
        ogmct_plan plan = {methods[i], 400, 80, .observe = check_logged_cost, .context = second};
        ogmct_outcome outcome;
        assert_succeeds(ogmct_minimize(&b->f, &plan, b->x, &outcome, &problem));
        free_bench(b);
        free_bench(second);
    }
}

int main(void)
{
    return RUN_CASES(CASE(the_cost_is_as_defined_and_its_gradient_matches_finite_differences),
                     CASE(potentials_curve_most_at_zero_and_keep_their_digits_there),
                     CASE(l_is_never_too_small_and_its_data_part_is_within_one_percent),
                     CASE(the_penalty_bound_is_nearly_reached_by_fine_stripes),
                     CASE(a_quadratic_problem_matches_its_direct_solution),
                     CASE(the_bounded_methods_reach_the_minimiser_of_an_independent_solver),
                     CASE(fast_never_diverges_with_a_poor_hessian_model_or_far_too_many_subsets),
                     CASE(the_l_that_fast_reports_is_not_too_small),
                     CASE(the_cost_of_y_needs_no_projection_of_its_own));
}
