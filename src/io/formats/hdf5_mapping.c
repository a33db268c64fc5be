#include "io/formats/hdf5_mapping.h"

#include "base/memory.h"
#include "io/system/file.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool is_beside(const char *file, const char *name, ogmct_hdf5_path *path)
{
    snprintf(path->text, sizeof path->text, "%.*s%s", (int)(ogmct_base_name(file) - file), file,
             name);
    return access(path->text, F_OK) == 0;
}

/* HDF5_VDS_PREFIX lists folders, in which ${ORIGIN} stands for that of the virtual dataset. */
static bool is_under_prefix(const char *own, const char *name, ogmct_hdf5_path *path)
{
    static const char origin[] = "${ORIGIN}";
    for (const char *rest = getenv("HDF5_VDS_PREFIX"); rest && *rest;) {
        size_t length = strcspn(rest, ":"),
               skipped = strncmp(rest, origin, strlen(origin)) == 0 ? strlen(origin) : 0;
        char below[PATH_MAX];
        snprintf(below, sizeof below, "%s%.*s/%s", skipped ? "./" : "", (int)(length - skipped),
                 rest + skipped, name);
        if (length > 0 && is_beside(skipped ? own : "", below, path))
            return true;
        rest += length + (rest[length] == ':');
    }
    return false;
}

/* In HDF5's order, but that the working directory comes last: a file of that name there is less
 * likely to be the one than that beside a link's target. */
ogmct_hdf5_path ogmct_hdf5_find_source(const char *own, const char *name)
{
    ogmct_hdf5_path path;
    char resolved[PATH_MAX];
    const char *relative = *name == '/' ? ogmct_base_name(name) : name;
    if (strcmp(name, ".") == 0)
        is_beside("", own, &path);
    else if (!(*name == '/' && is_beside("", name, &path)) &&
             !is_under_prefix(own, relative, &path) && !is_beside(own, relative, &path) &&
             !(realpath(own, resolved) && is_beside(resolved, relative, &path)) &&
             !is_beside("", relative, &path))
        is_beside(own, relative, &path);
    return path;
}

bool ogmct_hdf5_is_numbered(const char *pattern)
{
    return strcmp(ogmct_hdf5_name_of_block(pattern, 0).text,
                  ogmct_hdf5_name_of_block(pattern, 1).text) != 0;
}

ogmct_hdf5_path ogmct_hdf5_name_of_block(const char *pattern, size_t block)
{
    ogmct_hdf5_path name = {""};
    for (size_t used = 0; *pattern && used + 24 < sizeof name.text; pattern++) {
        bool is_code = *pattern == '%' && pattern[1];
        pattern += is_code;
        if (is_code && *pattern == 'b')
            used += (size_t)snprintf(name.text + used, 24, "%zu", block);
        else
            name.text[used++] = *pattern;
    }
    return name;
}

typedef struct {
    hsize_t start[H5S_MAX_RANK], stride[H5S_MAX_RANK], count[H5S_MAX_RANK], block[H5S_MAX_RANK];
    int axis; /* along which it has no end; negative if it is finite */
} slab;

static slab slab_of(hid_t space)
{
    slab found = {.axis = -1};
    if (H5Sget_select_type(space) != H5S_SEL_HYPERSLABS || H5Sis_regular_hyperslab(space) <= 0 ||
        H5Sget_regular_hyperslab(space, found.start, found.stride, found.count, found.block) < 0)
        return found;
    for (int axis = H5Sget_simple_extent_ndims(space) - 1; axis >= 0; axis--)
        if (found.count[axis] == H5S_UNLIMITED || found.block[axis] == H5S_UNLIMITED)
            found.axis = axis;
    return found;
}

static bool select_blocks(hid_t space, H5S_seloper_t how, slab endless, hsize_t first,
                          hsize_t count, hsize_t length)
{
    endless.start[endless.axis] += first * endless.stride[endless.axis];
    endless.count[endless.axis] = count;
    endless.block[endless.axis] = length;
    return H5Sselect_hyperslab(space, how, endless.start, endless.stride, endless.count,
                               endless.block) >= 0;
}

bool ogmct_hdf5_choose_block(ogmct_hdf5_mapping *mapping, size_t block)
{
    slab target = slab_of(mapping->target);
    return target.axis >= 0 && select_blocks(mapping->target, H5S_SELECT_SET, target, block, 1,
                                             target.block[target.axis]);
}

/* How many of its indices along its endless axis lie below `end`. */
static hsize_t count_below(const slab *endless, hsize_t end)
{
    hsize_t start = endless->start[endless->axis], stride = endless->stride[endless->axis],
            block = endless->block[endless->axis], length = end > start ? end - start : 0;
    return block >= stride ? length
                           : length / stride * block + ogmct_min_size(length % stride, block);
}

static bool select_first(hid_t space, const slab *endless, hsize_t count)
{
    hsize_t block = endless->block[endless->axis];
    if (block >= endless->stride[endless->axis] || count == 0)
        return select_blocks(space, H5S_SELECT_SET, *endless, 0, 1, count);
    return select_blocks(space, H5S_SELECT_SET, *endless, 0, count / block, block) &&
           select_blocks(space, H5S_SELECT_OR, *endless, count / block, 1, count % block);
}

/* A mapping of all of a source does not record the shape that this had. If it has since got more or
 * fewer frames, those must be like the target's. */
static bool select_as_planned(const ogmct_hdf5_mapping *mapping, ogmct_hdf5_shape source)
{
    hsize_t first[H5S_MAX_RANK] = {0}, last[H5S_MAX_RANK], frame = 1;
    int extra = H5Sget_simple_extent_ndims(mapping->target) - source.rank;
    if (source.rank < 1 || extra < 0 || H5Sget_select_bounds(mapping->target, first, last) < 0)
        return false;
    for (int axis = 1; axis < source.rank; axis++) {
        if (source.at[axis] != last[axis + extra] + 1 - first[axis + extra])
            return false;
        frame *= source.at[axis];
    }
    source.at[0] = (hsize_t)H5Sget_select_npoints(mapping->target) / frame;
    return H5Sselect_hyperslab(mapping->source, H5S_SELECT_SET, (hsize_t[H5S_MAX_RANK]){0}, NULL,
                               source.at, NULL) >= 0;
}

static bool is_even(const ogmct_hdf5_mapping *mapping)
{
    return H5Sget_select_npoints(mapping->target) == H5Sget_select_npoints(mapping->source);
}

bool ogmct_hdf5_fit_mapping(ogmct_hdf5_mapping *mapping, const ogmct_hdf5_shape *source)
{
    if (H5Sget_select_type(mapping->source) == H5S_SEL_ALL) {
        ogmct_hdf5_close(mapping->source);
        mapping->source = H5Screate_simple(source->rank, source->at, NULL);
        return is_even(mapping) || (select_as_planned(mapping, *source) && is_even(mapping));
    }
    slab from = slab_of(mapping->source), to = slab_of(mapping->target);
    if (H5Sget_simple_extent_ndims(mapping->source) != source->rank ||
        H5Sset_extent_simple(mapping->source, source->rank, source->at, NULL) < 0)
        return false;
    if (from.axis < 0 || to.axis < 0)
        return is_even(mapping);
    hsize_t count = count_below(&from, source->at[from.axis]);
    return select_first(mapping->source, &from, count) &&
           select_first(mapping->target, &to, count) && is_even(mapping);
}
