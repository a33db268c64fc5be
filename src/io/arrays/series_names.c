#include "io/arrays/series_names.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "io/arrays/name_numbers.h"
#include "io/system/file.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FIELDS = OGMCT_MOST_NAME_NUMBERS };

typedef struct {
    char *path;
    double values[FIELDS];
} member;

/* The numbers at one place in all the names. */
typedef struct {
    bool has_varied_whole, has_decimals;
    size_t dashes; /* that all the names have before it */
    bool is_clock; /* part of a time stamp */
    double least, most;
} field;

typedef struct {
    ogmct_file_list *list;
    member *members;
    size_t count, field_count;
    field fields[FIELDS];
} survey;

OGMCT_PRINTF(2, 3) static void caveat(ogmct_file_list *list, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (!*list->caveat)
        vsnprintf(list->caveat, sizeof list->caveat, format, arguments);
    va_end(arguments);
}

static const char *name_at(const survey *series, size_t i)
{
    return ogmct_base_name(series->list->paths[i]);
}

/* Such as 10-22-33, 102233 or 1704450153. */
static bool is_clock(const ogmct_name_number *numbers, size_t f)
{
    size_t first = f, end = f;
    while (end < FIELDS && numbers[end].digits == 2)
        end++;
    while (end > f && first > 0 && numbers[first - 1].digits == 2)
        first--;
    double whole = numbers[f].whole;
    bool is_time =
        numbers[f].digits == 6 && whole < 24e4 && fmod(whole, 100) < 60 && fmod(whole, 1e4) < 6000;
    return end - first >= 3 || is_time || whole >= 1e7;
}

static void find_fields(survey *series)
{
    ogmct_name_number first[FIELDS] = {0}, numbers[FIELDS] = {0};
    series->field_count = ogmct_name_numbers(name_at(series, 0), first);
    for (size_t i = 0; i < series->count; i++) {
        ogmct_name_numbers(name_at(series, i), numbers);
        for (size_t f = 0; f < series->field_count; f++) {
            field *place = &series->fields[f];
            place->has_varied_whole |= numbers[f].whole != first[f].whole;
            place->dashes =
                i == 0 ? first[f].dashes : ogmct_min_size(place->dashes, numbers[f].dashes);
            place->has_decimals |= numbers[f].decimals > 0;
            place->is_clock = (i == 0 || place->is_clock) && is_clock(numbers, f);
        }
    }
}

/* A dash that all the names have is no sign, and after a number that they all have, as in scan1.10,
 * a point only separates. */
static double value_in(const field *place, ogmct_name_number number)
{
    if (!place->has_varied_whole && place->has_decimals)
        return number.fraction;
    double size = number.whole + number.fraction / pow(10, number.decimals);
    return number.dashes > place->dashes ? -size : size;
}

static void find_values(survey *series)
{
    ogmct_name_number numbers[FIELDS] = {0};
    for (size_t i = 0; i < series->count; i++) {
        ogmct_name_numbers(name_at(series, i), numbers);
        series->members[i].path = series->list->paths[i];
        for (size_t f = 0; f < series->field_count; f++) {
            field *place = &series->fields[f];
            double value = series->members[i].values[f] = value_in(place, numbers[f]);
            place->least = i == 0 ? value : ogmct_min(place->least, value);
            place->most = i == 0 ? value : ogmct_max(place->most, value);
        }
    }
}

static int compare_from(const member *a, const member *b, size_t first)
{
    for (size_t f = first; f < FIELDS; f++)
        if (a->values[f] != b->values[f])
            return a->values[f] < b->values[f] ? -1 : 1;
    return 0;
}

static int compare_members(const void *a, const void *b)
{
    int order = compare_from(a, b, 0);
    return order ? order
                 : ogmct_compare_names(((const member *)a)->path, ((const member *)b)->path);
}

/* Returns whether that changed the order. */
static bool sort_by_value(survey *series)
{
    bool has_moved = false;
    qsort(series->members, series->count, sizeof *series->members, compare_members);
    for (size_t i = 0; i < series->count; i++) {
        has_moved |= series->list->paths[i] != series->members[i].path;
        series->list->paths[i] = series->members[i].path;
    }
    return has_moved;
}

/* The first field from `f` on whose numbers differ, or the number of fields. */
static size_t next_varied(const survey *series, size_t f)
{
    while (f < series->field_count && series->fields[f].least == series->fields[f].most)
        f++;
    return f;
}

static double step_to(const survey *series, size_t i, size_t f)
{
    return series->members[i].values[f] - series->members[i - 1].values[f];
}

/* Whether the field numbers the files, each once and with few left out. */
static bool is_counter(const survey *series, size_t f, bool *is_seen)
{
    const field *place = &series->fields[f];
    if ((place->has_decimals && place->has_varied_whole) ||
        !(place->most - place->least < 1.25 * (double)series->count))
        return false;
    memset(is_seen, 0, 2 * series->count);
    for (size_t i = 0; i < series->count; i++) {
        bool *seen = &is_seen[(size_t)(series->members[i].values[f] - place->least)];
        if (*seen)
            return false;
        *seen = true;
    }
    return true;
}

/* Whether the numbers from field `f` on, taken together, never fall. */
static bool rises_from(const survey *series, size_t f)
{
    for (size_t i = 1; i < series->count; i++)
        if (compare_from(&series->members[i - 1], &series->members[i], f) > 0)
            return false;
    return true;
}

/* The file at which a field's steps change, or the count. Decimals may have been rounded. */
static size_t find_jump(const survey *series, size_t f)
{
    const field *place = &series->fields[f];
    double slack = place->has_decimals && place->has_varied_whole ? 0.35 : 0;
    for (size_t i = 2; i < series->count; i++) {
        double before = fabs(step_to(series, i - 1, f)), after = fabs(step_to(series, i, f));
        if (fabs(after - before) > slack * ogmct_max(after, before) ||
            step_to(series, i - 1, f) * step_to(series, i, f) <= 0)
            return after > before ? i : i - 1;
    }
    return series->count;
}

/* As with scan1_000 to scan1_899 and scan2_000 to scan2_899. */
static void check_restart(const survey *series, size_t lead, size_t last)
{
    size_t length = 1;
    while (length < series->count && step_to(series, length, last) > 0)
        length++;
    if (last > lead && !series->fields[last].is_clock && length < series->count &&
        length * length > series->count &&
        series->members[length].values[last] == series->members[0].values[last])
        caveat(series->list,
               "it takes in at least two series, %s and %s; choose one by its pattern",
               ogmct_pattern_of(name_at(series, 0), last).text,
               ogmct_pattern_of(name_at(series, length), last).text);
}

static void check_order(const survey *series, const char *reason)
{
    caveat(
        series->list,
        "the files are read in the order of the first number that differs in their names (%s, %s "
        "... %s), %s; list the angles in this order, or rename the files to start with a counter",
        name_at(series, 0), name_at(series, 1), name_at(series, series->count - 1), reason);
}

typedef struct {
    size_t lead, last, counter; /* fields that vary; the number of fields for none */
    bool has_clock, has_even_steps, has_late_count;
} findings;

/* A time stamp may follow a counter, and be coarse. After anything else it tells the order. */
static findings examine(const survey *series, bool *is_seen)
{
    size_t none = series->field_count;
    findings found = {next_varied(series, 0), none, none};
    for (size_t f = found.lead; f < none; f = next_varied(series, f + 1)) {
        bool counts = is_counter(series, f, is_seen);
        bool is_first_sign = found.counter == none && !found.has_clock;
        bool tells_order = series->fields[f].is_clock ? is_first_sign : counts;
        found.has_late_count |= tells_order && !rises_from(series, f);
        found.counter = counts && found.counter == none ? f : found.counter;
        found.has_clock |= series->fields[f].is_clock;
        found.has_even_steps |= find_jump(series, f) == series->count;
        found.last = f;
    }
    return found;
}

static void judge(survey *series, bool *is_seen)
{
    bool has_moved = sort_by_value(series);
    findings found = examine(series, is_seen);
    if (found.lead == series->field_count)
        return;
    check_restart(series, found.lead, found.last);
    if (found.has_late_count)
        check_order(series, "but a later number says that they were taken in another");
    bool has_counter = found.counter < series->field_count;
    size_t jump = find_jump(series, has_counter ? found.counter : found.last);
    if (!*series->list->caveat && jump < series->count &&
        (has_counter || !(found.has_even_steps || found.has_clock)))
        series->list->gap = series->list->paths[jump];
    if (has_moved)
        check_order(series,
                    "by its value with sign and decimals, which may not be how they were taken");
}

const char *ogmct_find_stranger(const ogmct_file_list *list)
{
    for (size_t i = 1; i < list->count; i++)
        if (!ogmct_have_one_pattern(ogmct_base_name(list->paths[0]),
                                    ogmct_base_name(list->paths[i])))
            return list->paths[i];
    return NULL;
}

bool ogmct_order_series(ogmct_file_list *list, ogmct_error *error)
{
    const char *stranger = ogmct_find_stranger(list);
    if (stranger) {
        caveat(list,
               "it takes in at least two series, %s and %s; choose one by a closer pattern, "
               "such as name_[0-9]*",
               ogmct_pattern_of(ogmct_base_name(list->paths[0]), 0).text,
               ogmct_pattern_of(ogmct_base_name(stranger), 0).text);
        return true;
    }
    survey series = {list, ogmct_allocate(list->count, sizeof(member), error), list->count};
    bool *is_seen = ogmct_allocate(list->count, 2 * sizeof(bool), error);
    bool has_room = series.members && is_seen;
    if (has_room) {
        find_fields(&series);
        find_values(&series);
        judge(&series, is_seen);
    }
    free(is_seen);
    free(series.members);
    return has_room;
}
