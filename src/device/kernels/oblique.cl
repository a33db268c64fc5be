/* A and Aᵀ of operators/oblique/patch.h, with the screens in the scratch. Each direction gathers
 * twice, and both work out a cell's edges and a ray's place by the same operations. */

enum { COLUMN_AXIS, ROW_AXIS, SLICE_AXIS };

/* A voxel's indices, by their part in a patch. */
typedef struct {
    int plane, sides[2];
} indices;

FUNCTION indices for_patch(int axis, int column, int row, int slice)
{
    indices at = {axis == COLUMN_AXIS ? column
                  : axis == ROW_AXIS  ? row
                                      : slice,
                  {axis == SLICE_AXIS ? row : slice, axis == COLUMN_AXIS ? row : column}};
    return at;
}

FUNCTION indices from_origin(ogmct_device_patch patch, int column, int row, int slice)
{
    return for_patch(patch.axis, column - patch.origin[0], row - patch.origin[1],
                     slice - patch.origin[2]);
}

/* Where the cells lie on a plane. */
typedef struct {
    float starts[2], width;
} shadow;

FUNCTION shadow shadow_on(ogmct_device_patch patch, int plane)
{
    shadow on = {{fma((float)plane, patch.start_steps[0], patch.starts[0]),
                  fma((float)plane, patch.start_steps[1], patch.starts[1])},
                 fma((float)plane, patch.width_step, patch.width)};
    return on;
}

/* Cells count from the middle of the screen. */
FUNCTION float cell_edge(ogmct_device_patch patch, shadow on, int side, int cell)
{
    return fma((float)(cell - patch.cells[side] / 2), on.width, on.starts[side]);
}

FUNCTION float overlap_of(float low, float high, int index)
{
    return fmax(fmin(high, (float)(index + 1)) - fmax(low, (float)index), 0);
}

FUNCTION int is_used(GLOBAL const ogmct_device_support *supports, int width, int row, int column)
{
    float position = (float)(column - width / 2);
    return position >= supports[row].begin && position < supports[row].end;
}

FUNCTION int index_at(float position, int first, int last)
{
    return (int)floor(between(position, (float)first, (float)last));
}

KERNEL(project_cells, ogmct_oblique_scalars, GLOBAL const float *image,
       GLOBAL const ogmct_device_patch *patches, GLOBAL const ogmct_device_support *supports,
       GLOBAL float *screens)
{
    FOR_EACH (item) {
        ogmct_device_patch patch = patches[p.first_patch + (int)item / p.lanes];
        int cell = (int)item % p.lanes, slow = cell / patch.cells[1], fast = cell % patch.cells[1];
        indices first = from_origin(patch, 0, 0, p.first_slice),
                end = from_origin(patch, p.width, p.height, p.first_slice + p.slices),
                strides = for_patch(patch.axis, 1, p.width, p.width * p.height);
        float sum = 0;
        for (int plane = first.plane; plane < end.plane && slow < patch.cells[0]; plane++) {
            shadow on = shadow_on(patch, plane);
            float top = cell_edge(patch, on, 0, slow), bottom = cell_edge(patch, on, 0, slow + 1),
                  left = cell_edge(patch, on, 1, fast), right = cell_edge(patch, on, 1, fast + 1),
                  own = 0;
            for (int i = index_at(top, first.sides[0], end.sides[0]);
                 i < end.sides[0] && (float)i < bottom; i++)
                for (int j = index_at(left, first.sides[1], end.sides[1]);
                     j < end.sides[1] && (float)j < right; j++) {
                    int k = plane - first.plane, line = i - first.sides[0],
                        along = j - first.sides[1],
                        row = patch.axis == COLUMN_AXIS ? along
                              : patch.axis == ROW_AXIS  ? k
                                                        : line;
                    if (is_used(supports, p.width, row, patch.axis == COLUMN_AXIS ? k : along))
                        own += overlap_of(top, bottom, i) * overlap_of(left, right, j) *
                               image[k * strides.plane + line * strides.sides[0] +
                                     along * strides.sides[1]];
                }
            sum += on.width > 1e-4F ? own * reciprocal(on.width * on.width) : 0;
        }
        if (slow < patch.cells[0])
            screens[patch.screen + cell] += sum;
    }
}

KERNEL(back_project_cells, ogmct_oblique_scalars, GLOBAL const float *screens,
       GLOBAL const ogmct_device_patch *patches, GLOBAL const ogmct_device_support *supports,
       GLOBAL float *image)
{
    FOR_EACH (item) {
        int line = (int)item / p.width, column = (int)item - line * p.width, row = line % p.height;
        float sum = 0;
        for (int member = 0; member < p.patches && is_used(supports, p.width, row, column);
             member++) {
            ogmct_device_patch patch = patches[p.first_patch + member];
            indices at = from_origin(patch, column, row, p.first_slice + line / p.height);
            shadow on = shadow_on(patch, at.plane);
            if (!(on.width > 1e-4F))
                continue;
            float per_width = reciprocal(on.width), own = 0;
            int begins[2], ends[2];
            UNROLLED
            for (int side = 0; side < 2; side++) {
                float low = ((float)at.sides[side] - on.starts[side]) * per_width +
                            (float)(patch.cells[side] / 2);
                begins[side] = index_at(low - 0.01F, 0, patch.cells[side]);
                ends[side] = index_at(low + per_width + 1.01F, 0, patch.cells[side]);
            }
            for (int i = begins[0]; i < ends[0]; i++)
                for (int j = begins[1]; j < ends[1]; j++)
                    own += overlap_of(cell_edge(patch, on, 0, i), cell_edge(patch, on, 0, i + 1),
                                      at.sides[0]) *
                           overlap_of(cell_edge(patch, on, 1, j), cell_edge(patch, on, 1, j + 1),
                                      at.sides[1]) *
                           screens[patch.screen + i * patch.cells[1] + j];
            sum += own * per_width * per_width;
        }
        image[item] += sum;
    }
}

/* Where a ray meets the screen, with cell i at i, and its weight; that is 0 if it misses. */
typedef struct {
    float places[2], weight;
} landing;

/* The ray is counted among all the patch's, in each direction. */
FUNCTION landing land(ogmct_device_patch patch, int up, int across)
{
    float row = ((float)up + 0.5F) / (float)patch.rays_up,
          column = ((float)across + 0.5F) / (float)patch.rays_across,
          scale = 1 / form_at(patch.divisor, column, row), squares = 1;
    landing at = {{0, 0}, patch.length};
    UNROLLED
    for (int side = 0; side < 2; side++) {
        float place = form_at(patch.places[side], column, row) * scale,
              lean = fma(place, patch.width_step, patch.start_steps[side]),
              cell = place + ((float)(patch.cells[side] / 2) - 0.5F);
        squares = fma(lean, lean, squares);
        at.places[side] = between(cell, 0, (float)patch.cells[side] - 1.25F);
        at.weight = at.places[side] == cell ? at.weight : 0;
    }
    at.weight *= at.weight > 0 ? sqrt(squares) : 0;
    return at;
}

FUNCTION float share_of(landing at, int slow, int fast)
{
    return at.weight * fmax(1 - fabs(at.places[0] - (float)slow), 0) *
           fmax(1 - fabs(at.places[1] - (float)fast), 0);
}

FUNCTION int pixel_of(ogmct_oblique_scalars p, ogmct_device_patch patch, int row, int column)
{
    return ((patch.first_row + row) * p.views + patch.view) * p.columns + patch.first_column +
           column;
}

KERNEL(read_screens, ogmct_oblique_scalars, GLOBAL const float *screens,
       GLOBAL const ogmct_device_patch *patches, GLOBAL float *sinograms)
{
    FOR_EACH (item) {
        ogmct_device_patch patch = patches[p.first_patch + (int)item / p.lanes];
        int row = (int)item % p.lanes / patch.columns, column = (int)item % p.lanes % patch.columns;
        if (row >= patch.rows)
            continue;
        float sum = 0;
        for (int up = row * patch.rays_up; up < (row + 1) * patch.rays_up; up++)
            for (int across = column * patch.rays_across; across < (column + 1) * patch.rays_across;
                 across++) {
                landing at = land(patch, up, across);
                UNROLLED
                for (int corner = 0; corner < 4; corner++) {
                    int slow = (int)at.places[0] + corner / 2,
                        fast = (int)at.places[1] + corner % 2;
                    sum += share_of(at, slow, fast) *
                           screens[patch.screen + slow * patch.cells[1] + fast];
                }
            }
        sinograms[pixel_of(p, patch, row, column)] = sum;
    }
}

/* The rays that may land within a cell of that one: first and end, up and then across. They lie
 * between those through its corners, unless the detector's horizon passes between them. */
FUNCTION void find_rays(ogmct_device_patch patch, int slow, int fast, int *rays)
{
    float lows[2] = {1e30F, 1e30F}, highs[2] = {-1e30F, -1e30F};
    int positive = 0;
    UNROLLED
    for (int corner = 0; corner < 4; corner++) {
        float a[3], b[3];
        UNROLLED
        for (int i = 0; i < 3; i++) {
            a[i] = patch.places[0][i] -
                   ((float)(slow - patch.cells[0] / 2 + corner / 2 * 2) - 0.5F) * patch.divisor[i];
            b[i] = patch.places[1][i] -
                   ((float)(fast - patch.cells[1] / 2 + corner % 2 * 2) - 0.5F) * patch.divisor[i];
        }
        float determinant = a[1] * b[2] - a[2] * b[1],
              at[2] = {(a[0] * b[1] - a[1] * b[0]) / determinant * (float)patch.rays_up,
                       (a[2] * b[0] - a[0] * b[2]) / determinant * (float)patch.rays_across};
        positive += (determinant > 0) - (determinant < 0);
        UNROLLED
        for (int i = 0; i < 2; i++) {
            lows[i] = fmin(lows[i], at[i]);
            highs[i] = fmax(highs[i], at[i]);
        }
    }
    UNROLLED
    for (int i = 0; i < 2; i++) {
        int all = i ? patch.columns * patch.rays_across : patch.rows * patch.rays_up,
            is_bounded = positive == 4 || positive == -4;
        rays[2 * i] = is_bounded ? index_at(lows[i] + 0.45F, 0, all) : 0;
        rays[2 * i + 1] = is_bounded ? index_at(highs[i] + 0.55F, 0, all) : all;
    }
}

KERNEL(fill_screens, ogmct_oblique_scalars, GLOBAL const float *sinograms,
       GLOBAL const ogmct_device_patch *patches, GLOBAL float *screens)
{
    FOR_EACH (item) {
        ogmct_device_patch patch = patches[p.first_patch + (int)item / p.lanes];
        int cell = (int)item % p.lanes, slow = cell / patch.cells[1], fast = cell % patch.cells[1],
            rays[4];
        if (slow >= patch.cells[0])
            continue;
        find_rays(patch, slow, fast, rays);
        float sum = 0;
        for (int up = rays[0]; up < rays[1]; up++)
            for (int across = rays[2]; across < rays[3]; across++)
                sum +=
                    share_of(land(patch, up, across), slow, fast) *
                    sinograms[pixel_of(p, patch, up / patch.rays_up, across / patch.rays_across)];
        screens[patch.screen + cell] = sum;
    }
}
