/* libFuzzer's entry, for the parser that OGMCT_PARSER names. scripts/fuzz.sh builds and runs it. */
#include "fuzz/parsers.h"

#include "base/numeric.h"

#include <stdint.h>
#include <string.h>
#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    static FILE *file;
    file = file ? file : tmpfile();
    const char *name = getenv("OGMCT_PARSER");
    if (!file || !name || ftruncate(fileno(file), 0) != 0 ||
        pwrite(fileno(file), bytes, size, 0) != (ssize_t)size)
        abort();
    char path[64];
    snprintf(path, sizeof path, "/proc/self/fd/%d", fileno(file));
    for (size_t i = 0; i < OGMCT_COUNT(parsers); i++) {
        ogmct_error error = {0};
        /* A refusal must blame the input, in one line. */
        if (strcmp(name, parsers[i].name) == 0 && !parsers[i].parse(path, &error) &&
            (!error.is_input || !*error.message || strchr(error.message, '\n')))
            abort();
    }
    return 0;
}
