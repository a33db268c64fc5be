#include "io/system/kernel_file.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void ogmct_kernel_lines(const char *folder, const char *name,
                        void (*read_line)(char *line, void *context), void *context)
{
    char path[PATH_MAX], *line = NULL;
    int length = snprintf(path, sizeof path, "%s/%s", folder, name);
    FILE *stream = length < PATH_MAX ? fopen(path, "re") : NULL;
    if (!stream)
        return;
    for (size_t room = 0; getline(&line, &room, stream) > 0;) {
        line[strcspn(line, "\n")] = '\0';
        read_line(line, context);
    }
    free(line);
    fclose(stream);
}

typedef struct {
    const char *key;
    int skipped;
    double number;
} line_search;

static void find_number(char *line, void *context)
{
    line_search *wanted = context;
    if (strncmp(line, wanted->key, strlen(wanted->key)) != 0)
        return;
    char *end = line + strlen(wanted->key);
    for (int i = 0; i <= wanted->skipped; i++) {
        const char *start = end;
        long long number = strtoll(start, &end, 10);
        wanted->number = end > start ? (double)number : NAN;
    }
}

double ogmct_kernel_number(const char *folder, const char *name, const char *key, int skipped)
{
    line_search wanted = {key, skipped, NAN};
    ogmct_kernel_lines(folder, name, find_number, &wanted);
    return wanted.number;
}
