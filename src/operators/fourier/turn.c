#include "operators/fourier/turn.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "operators/fourier/window.h"

#include <stdlib.h>
#include <string.h>

/* A view is placed to this part of a step, which moves the rim by a fiftieth of a pixel at most. */
enum { PHASES = 32 };
/* Columns that go through all views together, while their weights are in cache. */
enum { STRIP = 8 * OGMCT_BUNCH };

/* The steps from the last column's parallel view to this one's. */
static double lean_of(const ogmct_turn *turn, size_t column)
{
    const ogmct_geometry *geometry = turn->geometry;
    size_t last = geometry->columns - 1;
    return (ogmct_fan_angle(geometry, (double)last) -
            ogmct_fan_angle(geometry, (double)ogmct_min_size(column, last))) *
           (double)turn->count / (2 * OGMCT_PI);
}

static size_t first_of(const ogmct_turn *turn, size_t bunch)
{
    return (size_t)lean_of(turn, (bunch + 1) * OGMCT_BUNCH - 1);
}

ogmct_turn ogmct_lay_out_turn(const ogmct_geometry *geometry, size_t count)
{
    size_t bunches = ogmct_pieces(geometry->columns, OGMCT_BUNCH);
    ogmct_turn turn = {geometry, count, bunches * OGMCT_BUNCH};
    for (size_t i = 0; i < bunches; i++) {
        size_t taps =
            (size_t)lean_of(&turn, i * OGMCT_BUNCH) + 1 - first_of(&turn, i) + OGMCT_LANCZOS_TAPS;
        turn.taps = taps > turn.taps ? taps : turn.taps;
    }
    return turn;
}

static size_t row_count(const ogmct_turn *turn)
{
    return turn->count + first_of(turn, 0) + turn->taps + OGMCT_VIEWS_AHEAD;
}

double ogmct_turn_bytes(const ogmct_turn *turn)
{
    return (double)row_count(turn) * sizeof(size_t) +
           (double)turn->geometry->views * sizeof(ogmct_ranked) +
           (double)turn->padded * (1 + (double)turn->taps * PHASES * sizeof(float));
}

static void tabulate_phase(const ogmct_turn *turn, size_t phase)
{
    for (size_t c = 0; c < turn->geometry->columns; c++) {
        size_t bunch = c / OGMCT_BUNCH;
        double place = lean_of(turn, c) + (double)phase / PHASES;
        float taps[OGMCT_LANCZOS_TAPS],
            *weights = turn->weights + (phase * turn->padded + bunch * OGMCT_BUNCH) * turn->taps +
                       c % OGMCT_BUNCH;
        ogmct_lanczos_taps(place - floor(place), taps);
        for (size_t i = 0; i < OGMCT_LANCZOS_TAPS; i++)
            weights[((size_t)place - turn->firsts[bunch] + i) * OGMCT_BUNCH] = taps[i];
    }
}

bool ogmct_build_turn(ogmct_turn *turn, ogmct_error *error)
{
    const ogmct_geometry *geometry = turn->geometry;
    turn->rows = ogmct_allocate(row_count(turn), sizeof *turn->rows, error);
    turn->firsts = ogmct_allocate(turn->padded / OGMCT_BUNCH, sizeof *turn->firsts, error);
    turn->weights = ogmct_allocate(turn->padded, PHASES * turn->taps * sizeof(float), error);
    turn->places = ogmct_allocate(geometry->views, sizeof *turn->places, error);
    if (!turn->rows || !turn->firsts || !turn->weights || !turn->places)
        return false;
    for (size_t i = 0; i < turn->padded / OGMCT_BUNCH; i++)
        turn->firsts[i] = first_of(turn, i);
#pragma omp parallel for schedule(static)
    for (size_t phase = 0; phase < PHASES; phase++)
        tabulate_phase(turn, phase);
    double last = ogmct_fan_angle(geometry, (double)geometry->columns - 1),
           all = (double)turn->count * PHASES;
    for (size_t view = 0; view < geometry->views; view++) {
        double turns = (geometry->angles[view] - last) / (2 * OGMCT_PI) -
                       (0.5 + OGMCT_LANCZOS_BEFORE) / (double)turn->count;
        turn->places[view] = (ogmct_ranked){fmod(round((turns - floor(turns)) * all), all), view};
    }
    ogmct_sort_ranked(turn->places, geometry->views);
    return true;
}

void ogmct_close_turn(const ogmct_turn *turn)
{
    for (size_t i = turn->count; i < row_count(turn); i++)
        turn->rows[i] = turn->rows[i - turn->count];
}

void ogmct_turn_release(ogmct_turn *turn)
{
    free(turn->rows);
    free(turn->firsts);
    free(turn->weights);
    free(turn->places);
}

static void turn_strip(const ogmct_turn *turn, ogmct_turning_operation *operate, size_t first,
                       float *room, float *const parts[2], bool is_back)
{
    size_t columns = turn->geometry->columns, views = turn->geometry->views,
           count = ogmct_min_size(STRIP, columns - first);
    ogmct_turning view = {room,
                          .firsts = turn->firsts,
                          .taps = turn->taps,
                          turn->padded,
                          first,
                          ogmct_min_size(first + STRIP, turn->padded),
                          room + 2 * turn->count * turn->padded};
    for (size_t rank = 0; rank < views; rank++) {
        size_t place = (size_t)turn->places[rank].key,
               at = turn->places[rank].index * columns + first,
               soon = turn->places[ogmct_min_size(rank + 4, views - 1)].index * columns + first;
        view.rows = turn->rows + place / PHASES;
        view.weights = turn->weights + place % PHASES * turn->padded * turn->taps;
        for (size_t i = 0; i < 2 * (count + OGMCT_BUNCH); i += OGMCT_BUNCH)
            ogmct_prefetch(parts[i / OGMCT_BUNCH % 2], (ptrdiff_t)(soon + i / 2));
        for (size_t part = 0; is_back && part < 2; part++)
            memcpy(view.fan + part * turn->padded + first, parts[part] + at, count * sizeof(float));
        operate(&view);
        for (size_t part = 0; !is_back && part < 2; part++)
            memcpy(parts[part] + at, view.fan + part * turn->padded + first, count * sizeof(float));
    }
}

void ogmct_turn_to_fan(const ogmct_turn *turn, const ogmct_kernel *kernel, float *room,
                       float *const parts[2])
{
    for (size_t first = 0; first < turn->padded; first += STRIP)
        turn_strip(turn, kernel->gather_turn, first, room, parts, false);
}

void ogmct_turn_from_fan(const ogmct_turn *turn, const ogmct_kernel *kernel, float *const parts[2],
                         float *room)
{
    memset(room, 0, ogmct_turn_room(turn) * sizeof *room);
    for (size_t first = 0; first < turn->padded; first += STRIP)
        turn_strip(turn, kernel->spread_turn, first, room, parts, true);
}
