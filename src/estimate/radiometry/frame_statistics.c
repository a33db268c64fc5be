#include "estimate/radiometry/frame_statistics.h"

#include "base/memory.h"
#include "base/numeric.h"

#include <math.h>
#include <stdlib.h>

/* Columns that are averaged, and values that are read at once. */
enum { RUN = 8, BATCH = 1 << 16 };

/* Until the end, `mean` and `mean_error` hold sums. A run counts without its lowest and its highest
 * value. */
static void add_run(const double *values, size_t length, ogmct_frame_statistics *statistics)
{
    double count = 0, sum = 0, steps = 0, last = NAN, least = INFINITY, most = -INFINITY;
    for (size_t i = 0; i < length; i++)
        if (isfinite(values[i])) {
            steps += count > 0 ? fabs(values[i] - last) : 0;
            last = values[i];
            count++;
            sum += values[i];
            least = ogmct_min(least, values[i]);
            most = ogmct_max(most, values[i]);
        }
    if (count == 0)
        return;
    double level = count > 3 ? (sum - least - most) / (count - 2) : sum / count;
    *statistics = (ogmct_frame_statistics){
        statistics->count + count,         statistics->mean + level * count,
        statistics->mean_error + steps,    ogmct_min(statistics->least, least),
        ogmct_max(statistics->most, most), ogmct_min(statistics->trough, level),
        ogmct_max(statistics->peak, level)};
}

static void add_line(const double *values, size_t columns, ogmct_frame_statistics *statistics)
{
    for (size_t start = 0, length; start < columns; start += length) {
        length = columns - start < (size_t)2 * RUN ? columns - start : RUN;
        add_run(values + start, length, statistics);
    }
}

/* Line i goes to statistics[i * step]. */
static bool add_page(ogmct_dataset *stack, size_t page, ogmct_selection lines, double *values,
                     ogmct_frame_statistics *statistics, size_t step, ogmct_error *error)
{
    size_t batch = ogmct_pieces(BATCH, stack->columns);
    for (size_t done = 0; done < lines.count; done += batch) {
        ogmct_selection part = {ogmct_selected(lines, done),
                                ogmct_min_size(batch, lines.count - done), lines.step};
        if (!stack->read(stack, page, part, values, error))
            return false;
        for (size_t i = 0; i < part.count; i++)
            add_line(values + i * stack->columns, stack->columns, statistics + (done + i) * step);
    }
    return true;
}

bool ogmct_measure_frames(ogmct_context *context, ogmct_dataset *stack, bool is_page_a_row,
                          ogmct_selection frames, ogmct_selection rows,
                          ogmct_frame_statistics *statistics)
{
    ogmct_selection pages = is_page_a_row ? rows : frames, lines = is_page_a_row ? frames : rows;
    double *values =
        ogmct_allocate(ogmct_min_size(ogmct_pieces(BATCH, stack->columns), lines.count),
                       stack->columns * sizeof *values, context->error);
    bool is_read = values != NULL;
    for (size_t frame = 0; frame < frames.count; frame++)
        statistics[frame] =
            (ogmct_frame_statistics){0, 0, 0, INFINITY, -INFINITY, INFINITY, -INFINITY};
    for (size_t page = 0; is_read && page < pages.count; page++)
        is_read = add_page(stack, ogmct_selected(pages, page), lines, values,
                           is_page_a_row ? statistics : statistics + page, is_page_a_row,
                           context->error) &&
                  ogmct_tell(context, OGMCT_EVENT_PROGRESS, "checking page %zu of %zu", page + 1,
                             pages.count);
    for (size_t frame = 0; frame < frames.count; frame++) {
        statistics[frame].mean /= statistics[frame].count;
        statistics[frame].mean_error /= pow(statistics[frame].count, 1.5);
    }
    free(values);
    return is_read;
}
