#include "support/check.h"

#include <ftw.h>
#include <limits.h>
#include <sys/stat.h>
#include <unistd.h>

ogmct_error problem;

static void **kept;
static size_t kept_count;
static char scratch[PATH_MAX];

int enter_scratch(void **state)
{
    (void)state;
    snprintf(scratch, sizeof scratch, "%s/ogmct-test-XXXXXX",
             getenv("TMPDIR") ? getenv("TMPDIR") : "/tmp");
    return mkdtemp(scratch) ? chdir(scratch) : -1;
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *place)
{
    (void)status, (void)type, (void)place;
    return remove(path);
}

int leave_scratch(void **state)
{
    (void)state;
    while (kept_count > 0)
        free(kept[--kept_count]);
    return chdir("/") || nftw(scratch, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

void fail_at(const char *file, int line, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vprint_error(format, arguments);
    va_end(arguments);
    print_error("\n");
    _fail(file, line);
    abort();
}

void check_between(double value, double low, double high, const char *what, const char *file,
                   int line)
{
    if (!(value >= low && value <= high))
        fail_at(file, line, "%s is %.10g, not from %.10g to %.10g", what, value, low, high);
}

void check_contains(const char *text, const char *part, const char *file, int line)
{
    if (!text || !strstr(text, part))
        fail_at(file, line, "'%s' is not in '%.1000s'", part, text ? text : "(nothing)");
}

void *keep(void *memory)
{
    require(memory, "got NULL: %s", problem.message);
    if (kept_count % 256 == 0) {
        void **grown = realloc((void *)kept, (kept_count + 256) * sizeof *kept);
        require(grown, "out of memory");
        kept = grown;
    }
    return kept[kept_count++] = memory;
}

float *new_floats(size_t count)
{
    return keep(calloc(count, sizeof(float)));
}

double *new_doubles(size_t count)
{
    return keep(calloc(count, sizeof(double)));
}

char *text_of(const char *format, ...)
{
    char text[16384];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    return keep(strdup(text));
}

double uniform(ogmct_random *random, double low, double high)
{
    return low + (high - low) * ogmct_random_uniform(random);
}

float *random_floats(ogmct_random *random, size_t count, double low, double high)
{
    float *values = new_floats(count);
    for (size_t i = 0; i < count; i++)
        values[i] = (float)uniform(random, low, high);
    return values;
}

double relative_error(size_t count, const float *a, const float *b)
{
    double error = 0, norm = 0;
    for (size_t i = 0; i < count; i++) {
        error += pow((double)a[i] - b[i], 2);
        norm += pow(b[i], 2);
    }
    return sqrt(norm > 0 ? error / norm : error);
}
