#include "base/selection.h"

#include "base/memory.h"

#include <stdint.h>

bool ogmct_select_part(ogmct_subrange part, size_t count, ogmct_selection *selection,
                       ogmct_error *error)
{
    *selection = ogmct_select_all(count);
    if (!part.text)
        return true;
    size_t stop = part.stop == SIZE_MAX ? count : part.stop;
    if (part.start < count)
        *selection =
            (ogmct_selection){part.start, ogmct_pieces(stop - part.start, part.step), part.step};
    return (part.start < count && ogmct_selected(*selection, selection->count - 1) < count) ||
           ogmct_reject_setting(error, "%s is %s, but the scan has only %zu, counted from 0",
                                part.key, part.text, count);
}

ogmct_selection ogmct_spread_over(size_t count, size_t most)
{
    size_t step = ogmct_pieces(count, most), taken = ogmct_pieces(count, step);
    return (ogmct_selection){(count - 1 - (taken - 1) * step) / 2, taken, step};
}
