/* Every key of release 0.1 takes what it took, and what came with it is found by the same names. */
#include "ogmct.h"
#include "release/release.h"

#include <ctype.h>

static void set(ogmct_job *job, const char *key, const char *value)
{
    require(ogmct_job_set(job, key, value) == OGMCT_OK, "%s = %s: %s", key, value,
            ogmct_job_error(job));
}

/* A key that takes files would take a lost word for a file's name, and make a path of it. */
static void check_is_word(ogmct_job *job, const char *key, const char *word)
{
    assert_int_equal(ogmct_job_init(job, NULL), OGMCT_OK);
    require(strstr(ogmct_job_printout(job), text_of("\n%s = %s\n", strchr(key, '.') + 1, word)),
            "%s is no word of %s", word, key);
}

static void check_key(char *line)
{
    bool takes_files = strstr(line, "|/file");
    ogmct_job *job = ogmct_job_create();
    char *rest;
    const char *key = strtok_r(line, "|", &rest);
    for (const char *value; (value = strtok_r(NULL, "|", &rest));) {
        set(job, key, value);
        if (takes_files && isalpha((unsigned char)*value))
            check_is_word(job, key, value);
    }
    ogmct_job_destroy(job);
}

TEST(every_key_takes_its_words_and_the_ends_of_its_range)
{
    size_t count = 0;
    char *rest;
    for (char *line = strtok_r(read_bytes("release/keys.txt", NULL), "\n", &rest); line;
         line = strtok_r(NULL, "\n", &rest), count++)
        check_key(line);
    assert_int_equal(count, 87);
}

TEST(every_example_is_found_by_its_name)
{
    const char *names[] = {"cone",        "defrise",     "fan",  "htc2022",
                           "low-dose",    "neutron-360", "pin",  "shepp-logan",
                           "sparse-view", "stack",       "tooth"};
    for (size_t i = 0; i < OGMCT_COUNT(names); i++)
        assert_refused("unknown key no.such", "run %s --set no.such=1", names[i]);
}

TEST(every_phantom_is_found_by_its_name)
{
    const char *names[] = {"defrise",     "forbild",        "resolution",
                           "shepp-logan", "shepp-logan-3d", "shepp-logan-original"};
    for (size_t i = 0; i < OGMCT_COUNT(names); i++)
        ogmct("simulate release/phantom.ini --set phantom.file=%s", names[i]);
}

int main(void)
{
    return RUN_CASES(RELEASE_CASE(every_key_takes_its_words_and_the_ends_of_its_range),
                     RELEASE_CASE(every_example_is_found_by_its_name),
                     RELEASE_CASE(every_phantom_is_found_by_its_name));
}
