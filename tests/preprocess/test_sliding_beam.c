#include "preprocess/sliding_beam.h"
#include "support/scans.h"

enum { COLUMNS = 200 };

typedef struct {
    double slide, fade,
        wave; /* over the scan: columns, a factor; and the ripple's radians a column */
} beam;

static float *flat_at(beam light, double t, const float *gains, ogmct_random *random)
{
    float *flat = random_floats(random, COLUMNS, -0.001, 0.001);
    for (size_t i = 0; i < COLUMNS; i++) {
        double u = (double)i - t * light.slide;
        flat[i] =
            (float)(100 + 9000 * (1 + flat[i]) * gains[i] * (1 + t * (light.fade - 1)) *
                              exp(-pow((u - 100) / 170, 2)) * (1 + 0.06 * sin(light.wave * u)));
    }
    return flat;
}

/* The error half way, over that of a plain blend. */
static double part_left(beam light, uint64_t seed)
{
    ogmct_random random = ogmct_random_stream(seed, 1);
    float *gains = random_floats(&random, COLUMNS, 0.99, 1.01),
          *earlier = flat_at(light, 0, gains, &random), *later = flat_at(light, 1, gains, &random),
          *truth = flat_at(light, 0.5, gains, &random), *plain = new_floats(COLUMNS),
          *missed = new_floats(COLUMNS);
    earlier[50] = later[50] = truth[50] = 100;
    ogmct_find_slide(
        &(ogmct_flat_pair){COLUMNS, earlier, later, random_floats(&random, COLUMNS, 100, 100)},
        missed);
    for (size_t i = 0; i < COLUMNS; i++) {
        plain[i] = (earlier[i] + later[i]) / 2;
        missed[i] = plain[i] + missed[i] / 4;
    }
    return relative_error(COLUMNS, missed, truth) / relative_error(COLUMNS, plain, truth);
}

TEST(a_slide_is_followed_either_way)
{
    const beam beams[] = {{3, 1, 0.3}, {-4, 0.9, 0.3}, {9, 1.05, 0.15}, {-2, 1, 0.6}};
    for (size_t i = 0; i < OGMCT_COUNT(beams); i++)
        assert_at_most(part_left(beams[i], i), 0.4);
}

TEST(a_beam_that_stands_still_or_slides_too_far_is_blended_as_it_is)
{
    const beam beams[] = {{0, 1, 0.3}, {0, 0.8, 0.3}, {9, 1, 0.3}};
    for (size_t i = 0; i < OGMCT_COUNT(beams); i++)
        assert_near(part_left(beams[i], i), 1, 0);
}

int main(void)
{
    return RUN_CASES(CASE(a_slide_is_followed_either_way),
                     CASE(a_beam_that_stands_still_or_slides_too_far_is_blended_as_it_is));
}
