#include "io/arrays/unwritten.h"

#include "base/memory.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    ogmct_dataset *dataset;
    const double *fill;
    double *row;
} unwritten_search;

typedef struct {
    size_t filled, changes; /* values other than the fill, and other than the one before */
} tally;

/* Stops after the row in which `enough` values were other than the fill. A frame that cannot be
 * read is an error only for whoever asks for it. */
static bool tally_frame(const unwritten_search *work, size_t frame, size_t enough, tally *found)
{
    ogmct_dataset *dataset = work->dataset;
    *found = (tally){0};
    for (size_t row = 0; row < dataset->rows && found->filled < enough; row++) {
        if (!dataset->read(dataset, frame, (ogmct_selection){row, 1, 1}, work->row,
                           &(ogmct_error){0}))
            return false;
        for (size_t i = 0; i < dataset->columns; i++) {
            found->filled += !isnan(work->row[i]) && work->row[i] != *work->fill;
            found->changes += i > 0 && work->row[i] != work->row[i - 1];
        }
    }
    return true;
}

/* An image or a mask may well end in zeros, but not straight after a slice with hardly any zeros
 * and with noise all over. */
static void mark_end(const unwritten_search *work, ogmct_written *parts)
{
    size_t frames = work->dataset->frames, size = work->dataset->rows * work->dataset->columns;
    size_t end = frames, blanks = 0;
    tally found = {0};
    while (end > 0 && found.filled == 0) {
        if (parts[--end] == OGMCT_UNWRITTEN)
            continue;
        if (!tally_frame(work, end, 1, &found))
            return;
        blanks += found.filled == 0;
    }
    if (blanks == 0 || found.filled == 0 || !tally_frame(work, end, size, &found))
        return;
    bool was_cut_short = parts[frames - 1] != OGMCT_WRITTEN ||
                         (found.filled >= size - size / 10 && found.changes > size / 2);
    while (was_cut_short && ++end < frames)
        parts[end] = OGMCT_UNWRITTEN;
}

bool ogmct_mark_blank_end(ogmct_dataset *dataset, const double *fill, ogmct_written *parts,
                          ogmct_error *error)
{
    if (dataset->frames == 1)
        return true;
    unwritten_search work = {dataset, fill,
                             ogmct_allocate(dataset->columns, sizeof(double), error)};
    if (!work.row)
        return false;
    mark_end(&work, parts);
    free(work.row);
    return true;
}

typedef struct {
    char text[160];
    size_t count;
} listing;

/* Such as "3, 80 to 119". */
static listing list_parts(const ogmct_written *parts, size_t count, ogmct_written kind)
{
    enum { MOST_RUNS = 6 };
    listing list = {""};
    for (size_t first = 0, end = 0, runs = 0; first < count; first = end) {
        while (end < count && parts[end] == parts[first])
            end++;
        if (parts[first] != kind)
            continue;
        size_t used = strlen(list.text), room = sizeof list.text - used;
        list.count += end - first;
        if (++runs <= MOST_RUNS)
            snprintf(list.text + used, room, end - first > 1 ? "%s%zu to %zu" : "%s%zu",
                     used ? ", " : "", first, end - 1);
        else if (runs == MOST_RUNS + 1)
            snprintf(list.text + used, room, " and more");
    }
    return list;
}

bool ogmct_report_unwritten(ogmct_dataset *dataset, const ogmct_written *parts, ogmct_error *error)
{
    size_t count = ogmct_leading_size(dataset);
    const char *noun = dataset->rank == 3 ? "frames" : dataset->rank == 2 ? "rows" : "values";
    listing whole = list_parts(parts, count, OGMCT_UNWRITTEN),
            partial = list_parts(parts, count, OGMCT_PARTLY_WRITTEN);
    if (whole.count == count)
        return ogmct_reject(error, "%s: its values were never written", dataset->name);
    if (whole.count > 0)
        ogmct_dataset_caveat(dataset, "%zu of its %zu %s were never written (%s)", whole.count,
                             count, noun, whole.text);
    if (partial.count > 0)
        ogmct_dataset_caveat(dataset, "%zu of its %zu %s were written only in part (%s)",
                             partial.count, count, noun, partial.text);
    return true;
}
