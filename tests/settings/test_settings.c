#include "settings/settings.h"
#include "support/check.h"

static ogmct_value value;

static bool takes(ogmct_key key, const char *text)
{
    return ogmct_value_parse(ogmct_key_info_of(key), text, &value, &problem);
}

TEST(every_key_is_found_by_its_name_and_has_help_and_a_valid_default)
{
    for (ogmct_key key = 0, found; key < OGMCT_KEY_COUNT; key++) {
        const ogmct_key_info *info = ogmct_key_info_of(key);
        assert_succeeds(ogmct_find_key(info->name, &found, &problem));
        assert_int_equal(found, key);
        assert_true(strlen(info->help) > 10);
        assert_succeeds(!info->preset || takes(key, info->preset));
    }
}

TEST(an_unknown_key_gets_the_nearest_as_a_hint)
{
    ogmct_key key;
    assert_succeeds(ogmct_find_key("Solver.ITERATIONS", &key, &problem));
    assert_rejects(ogmct_find_key("solver.iteratons", &key, &problem),
                   "did you mean solver.iterations?");
    assert_rejects(ogmct_find_key("solver.beta", &key, &problem), "did you mean penalty.beta?");
    assert_false(ogmct_find_key("quite.unheard_of", &key, &problem));
    assert_string_equal(problem.message, "unknown key quite.unheard_of");
}

TEST(values_are_read_as_people_write_them)
{
    assert_true(takes(OGMCT_GEOMETRY_PITCH, "0,125") && value.number == 0.125);
    assert_true(takes(OGMCT_SOLVER_ITERATIONS, "1e3") && value.number == 1000);
    assert_true(takes(OGMCT_SOLVER_MEMORY, "1.5 GiB") && value.number == 1.5 * (1 << 30));
    assert_true(takes(OGMCT_GEOMETRY_ANGLE_INCLUSIVE, "True") && value.number == 1);
    assert_true(takes(OGMCT_GEOMETRY_TYPE, "FAN-ARC") && value.word == 2);
    assert_true(takes(OGMCT_SOLVER_METHODS, "OGM1,fbp  fgm1") && value.count == 3);
    assert_true(takes(OGMCT_DATA_VIEWS, ":714:34") && value.range.start == 0 &&
                value.range.stop == 714 && value.range.step == 34);
    assert_true(takes(OGMCT_DATA_ROWS, "7") && value.range.start == 7 && value.range.stop == 8);
    const char *sizes[] = {"512x60", "512 x 60", "512X60", "512 × 60", "512*60"};
    for (size_t i = 0; i < OGMCT_COUNT(sizes); i++)
        assert_true(takes(OGMCT_IMAGE_SIZE, sizes[i]) && value.items[0] == 512 &&
                    value.items[1] == 60);
    const char *points[] = {"-1.5, 2", "-1.5,2", "(-1.5, 2)", "-1,5; 2", "-1,5 2", "-1,5;2"};
    for (size_t i = 0; i < OGMCT_COUNT(points); i++)
        assert_true(takes(OGMCT_IMAGE_CENTER, points[i]) && value.count == 2 &&
                    value.items[0] == -1.5 && value.items[1] == 2);
    assert_true(takes(OGMCT_IMAGE_CENTER, "0,0") && value.count == 2);
}

TEST(a_bad_value_is_told_what_would_do)
{
    assert_rejects(takes(OGMCT_PENALTY_BETA, "-1"),
                   "penalty.beta is '-1', but must be auto or a list, each a number from 0");
    assert_rejects(takes(OGMCT_PHANTOM_PHOTONS, "20,000"), "ambiguous");
    assert_rejects(takes(OGMCT_PENALTY_BETA, "120,5"), "ambiguous");
    assert_rejects(takes(OGMCT_IMAGE_SIZE, "1.5"), "whole number");
    assert_rejects(takes(OGMCT_GEOMETRY_PITCH, "1 mm"), "a number");
    assert_rejects(takes(OGMCT_GEOMETRY_TYPE, "pencil"),
                   "parallel, fan, fan-arc, cone or cone-arc");
    assert_rejects(takes(OGMCT_SOLVER_METHODS, "ogm1, ogm1"), "without repeats");
    assert_rejects(takes(OGMCT_SOLVER_MEMORY, "4X"), "a size");
    assert_rejects(takes(OGMCT_GEOMETRY_UNIT, "mm\n[solver]"), "control character");
    const char *ranges[] = {"5:5", "0:9:0", "-1:3", "1:2:3:4", "a", "0:99999999999999999999"};
    for (size_t i = 0; i < OGMCT_COUNT(ranges); i++)
        assert_rejects(takes(OGMCT_DATA_VIEWS, ranges[i]), "start:stop");
}

int main(void)
{
    return RUN_CASES(CASE(every_key_is_found_by_its_name_and_has_help_and_a_valid_default),
                     CASE(an_unknown_key_gets_the_nearest_as_a_hint),
                     CASE(values_are_read_as_people_write_them),
                     CASE(a_bad_value_is_told_what_would_do));
}
