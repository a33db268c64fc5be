#include "support/program.h"

#define BALL "--quiet --set solver.methods=heavy-ball --set solver.iterations=12"

TEST(steps_that_are_too_long_draw_a_warning)
{
    write_small_config();
    write_stack_config();
    assert_contains(
        ogmct("run small.ini " BALL " --set solver.ball_step=4 --set solver.ball_momentum=0").err,
        "heavy-ball diverged: its cost rose from");
    assert_contains(read_bytes("out/summary.json", NULL), "lower solver.ball_step");
    assert_contains(
        ogmct("run stack.ini " BALL
              " --set solver.ball_step=4 --set solver.ball_momentum=0 --set solver.slab=7")
            .err,
        "heavy-ball diverged");
    assert_contains(ogmct("run small.ini --set solver.methods=fo --set solver.iterations=3 --set "
                          "solver.coefficients=%s",
                          write_text("h.txt", "9\n0 9\n0 0 9\n"))
                        .err,
                    "the steps of solver.coefficients are too long");
}

TEST(stable_steps_that_overshoot_draw_none)
{
    write_small_config();
    const char *starts[] = {"zero", "fbp"};
    for (size_t i = 0; i < OGMCT_COUNT(starts); i++)
        assert_string_equal(ogmct("run small.ini " BALL " --set solver.ball_step=1.9 --set "
                                  "solver.ball_momentum=0.6 --set solver.start=%s",
                                  starts[i])
                                .err,
                            "");
}

int main(void)
{
    return RUN_CASES(CASE(steps_that_are_too_long_draw_a_warning),
                     CASE(stable_steps_that_overshoot_draw_none));
}
