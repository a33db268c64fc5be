#include "model/rough_solve.h"

#include "model/surrogate.h"

enum { MOST_ITERATIONS = 8, FURTHER_IMAGES = 5 };
/* It ends with the first round that moves the image by less than this part. */
#define LEAST_MOVE 2e-3

/* Or that lowers the cost by less than this part of what noise is worth: σ²/2 for each voxel. */
#define LEAST_FALL 0.04

typedef struct {
    double cost, least_fall;
} descent;

static bool moves_on(void *context, const ogmct_progress *now)
{
    descent *at = context;
    bool falls = at->least_fall == 0 || at->cost - now->cost > at->least_fall;
    at->cost = now->cost;
    return now->iteration == 0 || (falls && now->moved > LEAST_MOVE * now->norm);
}

bool ogmct_solve_roughly(ogmct_cost *cost, ogmct_box box, double noise, float *image,
                         ogmct_error *error)
{
    ogmct_surrogate *surrogate = ogmct_surrogate_create(cost, box, error);
    if (!surrogate)
        return false;
    ogmct_split_objective objective = ogmct_surrogate_objective(surrogate);
    size_t most = MOST_ITERATIONS * objective.rounds;
    objective.rounds = 1;
    double voxels = ogmct_team_sum(objective.team, (double)objective.size);
    ogmct_plan plan = {.iterations = most,
                       .observe = moves_on,
                       .context = &(descent){0, LEAST_FALL * noise * noise / 2 * voxels},
                       .parameters = {.box = box}};
    bool is_solved = ogmct_minimize_in_rounds(&objective, &plan, image, &(ogmct_outcome){0}, error);
    ogmct_surrogate_destroy(surrogate);
    return is_solved;
}

double ogmct_rough_solve_bytes(const ogmct_geometry *geometry)
{
    return FURTHER_IMAGES * ogmct_image_bytes(geometry) + ogmct_surrogate_bytes(geometry) +
           ogmct_data_bytes(geometry);
}
