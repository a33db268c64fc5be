#include "fuzz/parsers.h"
#include "io/arrays/file_list.h"
#include "support/files.h"

static void check_outcome(size_t parser, const char *path)
{
    problem = (ogmct_error){0};
    require(parsers[parser].parse(path, &problem) ||
                (problem.is_input && strstr(problem.message, path)),
            "the %s parser failed with '%s'", parsers[parser].name, problem.message);
}

/* The corpus has a valid input for each parser, named "valid", and whatever the fuzzer has found.
 */
TEST(each_parser_survives_its_corpus_and_random_damage_to_it)
{
    ogmct_random random = ogmct_random_stream(1, 0);
    for (size_t parser = 0; parser < OGMCT_COUNT(parsers); parser++) {
        const char *folder = text_of(SOURCE_DIR "/tests/fuzz/corpus/%s", parsers[parser].name);
        assert_succeeds(parsers[parser].parse(text_of("%s/valid", folder), &problem));
        ogmct_file_list inputs;
        assert_succeeds(ogmct_file_list_find(text_of("%s/*", folder), &inputs, &problem));
        for (size_t i = 0; i < inputs.count; i++) {
            check_outcome(parser, inputs.paths[i]);
            for (int round = 0; round < 200; round++) {
                size_t size;
                char *bytes = read_bytes(inputs.paths[i], &size);
                for (int edit = 0; edit <= round % 3; edit++)
                    bytes[(size_t)uniform(&random, 0, (double)size)] =
                        (char)(int)uniform(&random, 0, round % 2 ? 64 : 256);
                check_outcome(parser, write_bytes("damaged", bytes, size));
            }
        }
        ogmct_file_list_release(&inputs);
    }
}

int main(void)
{
    return RUN_CASES(CASE(each_parser_survives_its_corpus_and_random_damage_to_it));
}
