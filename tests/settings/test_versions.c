#include "ogmct.h"
#include "report/config_listing.h"
#include "settings/versions.h"
#include "support/program.h"

TEST(versions_are_compared_by_their_numbers)
{
    const char *rising[] = {"0.1.0", "0.2.0", "0.2.1", "0.10.0", "1.0.0", "10.0.0"};
    for (size_t i = 0; i < OGMCT_COUNT(rising); i++)
        for (size_t j = 0; j < OGMCT_COUNT(rising); j++)
            assert_int_equal(ogmct_is_earlier(rising[i], rising[j]), i < j);
}

TEST(a_former_default_holds_only_before_its_change)
{
    const ogmct_key_info key = {.preset = "auto", .since = "0.3.0", .former = "none"};
    assert_string_equal(ogmct_former_default(&key, "0.2.9"), "none");
    assert_null(ogmct_former_default(&key, "0.3.0"));
    assert_null(ogmct_former_default(&(ogmct_key_info){.preset = "1"}, OGMCT_FIRST_VERSION));
}

TEST(every_later_key_says_what_the_first_release_did)
{
    const char *released =
        text_of("\n%s", read_bytes(SOURCE_DIR "/tests/fixtures/release-0.1/keys.txt", NULL));
    for (ogmct_key key = 0; ogmct_is_run_key(key); key++) {
        const ogmct_key_info *info = ogmct_key_info_of(key);
        require(info->since || strstr(released, text_of("\n%s|", info->name)), "%s has no `since`",
                info->name);
        assert_false(info->since && ogmct_is_earlier(ogmct_version(), info->since));
        assert_succeeds(!info->former ||
                        ogmct_value_parse(info, info->former, &(ogmct_value){0}, &problem));
    }
}

TEST(a_written_config_names_its_version)
{
    write_small_config();
    ogmct("run small.ini --set solver.methods=fbp");
    assert_string_equal(ogmct_config_version("out/config.ini").text, ogmct_version());
    assert_string_equal(ogmct_config_version("small.ini").text, "");
    const char *first = read_bytes(SOURCE_DIR "/tests/fixtures/release-0.1/cone/config.ini", NULL);
    assert_string_equal(ogmct_config_version(write_text("a.ini", first)).text, "0.1.0");
    assert_string_equal(
        ogmct_config_version(write_text("b.ini", text_of("\xEF\xBB\xBF%s", first))).text, "0.1.0");
}

int main(void)
{
    return RUN_CASES(CASE(versions_are_compared_by_their_numbers),
                     CASE(a_former_default_holds_only_before_its_change),
                     CASE(every_later_key_says_what_the_first_release_did),
                     CASE(a_written_config_names_its_version));
}
