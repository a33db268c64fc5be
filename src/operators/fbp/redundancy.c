#include "operators/fbp/redundancy.h"

#include "base/memory.h"
#include "base/numeric.h"

#include <float.h>
#include <math.h>
#include <omp.h>
#include <stdlib.h>

/* A narrower gap between views is always bridged by its two neighbours. */
#define NARROWEST_HOLE (10 * OGMCT_DEGREE)
#define LONGEST_TAPER (30 * OGMCT_DEGREE)
/* The part of a helix's rows, at each end, over which they fade out. */
#define ROW_TAPER 0.3F
/* Views closer than this are repeats of one view. */
#define SAME_ANGLE 1e-6

enum { MOST_HOLES = 36 };
/* In columns: by how much one side must be longer to count as offset, and the short one's fade. */
enum { LEAST_OFFSET = 8, LONGEST_FADE = 64 };

typedef struct {
    double angle; /* first, for ogmct_compare_doubles */
    size_t view;
} sorted_view;

typedef struct {
    double start, length;
} arc;

/* The part of the circle that a scan covers. */
typedef struct {
    double period;  /* after which the same rays come again */
    double *shares; /* for each view, the angle that it stands for */
    arc holes[MOST_HOLES];
    size_t hole_count;
    double taper;
} coverage;

static double wrap(double angle, double period)
{
    return angle - period * floor(angle / period);
}

static double gap_after(const sorted_view *sorted, size_t count, size_t i, double period)
{
    return (i + 1 < count ? sorted[i + 1].angle : sorted[0].angle + period) - sorted[i].angle;
}

/* The upper quartile of the gaps but the widest, which may be the part that was not scanned. */
static double usual_gap(const sorted_view *sorted, size_t count, double period, double *gaps)
{
    size_t distinct = 0;
    for (size_t i = 0; i < count; i++)
        if (gap_after(sorted, count, i, period) > SAME_ANGLE)
            gaps[distinct++] = gap_after(sorted, count, i, period);
    qsort(gaps, distinct, sizeof *gaps, ogmct_compare_doubles);
    return distinct > 1 ? gaps[(distinct - 1) * 3 / 4] : period;
}

/* Each view stands for the angles nearer to it than to any other; repeats share theirs. */
static void share_circle(const sorted_view *sorted, size_t count, coverage *covered)
{
    double period = covered->period, usual = usual_gap(sorted, count, period, covered->shares);
    double widest = ogmct_max(NARROWEST_HOLE, 5 * usual), scanned = period;
    double before = gap_after(sorted, count, count - 1, period);
    for (size_t first = 0, last = 0; first < count; first = ++last) {
        while (last + 1 < count && gap_after(sorted, count, last, period) <= SAME_ANGLE)
            last++;
        double after = gap_after(sorted, count, last, period);
        double share = ((before > widest ? usual : before) + (after > widest ? usual : after)) / 2;
        for (size_t i = first; i <= last; i++)
            covered->shares[sorted[i].view] = share / (double)(last - first + 1);
        if (after > widest && covered->hole_count < MOST_HOLES) {
            covered->holes[covered->hole_count++] =
                (arc){sorted[last].angle + usual / 2, after - usual};
            scanned -= after - usual;
        }
        before = after;
    }
    covered->taper = ogmct_min(LONGEST_TAPER, scanned / 2);
}

static double smooth_step(double rise)
{
    rise = ogmct_clamp(rise, 0, 1);
    return rise * rise * (3 - 2 * rise);
}

/* Falls smoothly from 1 to 0 towards the angles that were not scanned. */
static double presence(const coverage *covered, double angle)
{
    double nearest = covered->taper;
    for (size_t i = 0; i < covered->hole_count; i++) {
        double past = wrap(angle - covered->holes[i].start, covered->period);
        nearest =
            ogmct_min(nearest, ogmct_min(past - covered->holes[i].length, covered->period - past));
    }
    return smooth_step(nearest / covered->taper);
}

static double excess_of_last_side(const ogmct_geometry *geometry)
{
    return (double)geometry->columns - 1 - 2 * geometry->center;
}

double ogmct_column_presence(const ogmct_geometry *geometry, double column)
{
    double excess = excess_of_last_side(geometry),
           overlap = (double)geometry->columns - fabs(excess);
    double from_end = excess > 0 ? column + 0.5 : (double)geometry->columns - 0.5 - column;
    return smooth_step(from_end / ogmct_clamp(ogmct_min(overlap, fabs(excess)), 0.5, LONGEST_FADE));
}

/* The caller frees the shares, on failure too. */
static bool find_coverage(const ogmct_geometry *geometry, double period, coverage *covered,
                          ogmct_error *error)
{
    *covered = (coverage){.period = period,
                          .shares = ogmct_allocate(geometry->views, sizeof(double), error)};
    sorted_view *sorted = ogmct_allocate(geometry->views, sizeof *sorted, error);
    bool is_ready = sorted && covered->shares;
    if (is_ready) {
        /* The shift keeps a view just short of the period beside its repeat at 0. */
        for (size_t view = 0; view < geometry->views; view++)
            sorted[view] = (sorted_view){
                wrap(geometry->angles[view] + SAME_ANGLE / 2, period) - SAME_ANGLE / 2, view};
        qsort(sorted, geometry->views, sizeof *sorted, ogmct_compare_doubles);
        share_circle(sorted, geometry->views, covered);
    }
    free(sorted);
    return is_ready;
}

bool ogmct_misses_directions(const ogmct_geometry *geometry, bool *misses, ogmct_error *error)
{
    coverage covered;
    bool is_found = find_coverage(geometry, OGMCT_PI, &covered, error);
    *misses = covered.hole_count > 0;
    free(covered.shares);
    return is_found;
}

bool ogmct_is_offset_scan(const ogmct_geometry *geometry, bool *is_offset, ogmct_error *error)
{
    coverage covered;
    bool is_found = find_coverage(geometry, 2 * OGMCT_PI, &covered, error);
    *is_offset = !geometry->poses && covered.hole_count == 0 && geometry->views >= 8 &&
                 fabs(excess_of_last_side(geometry)) >= LEAST_OFFSET;
    free(covered.shares);
    return is_found;
}

/* Over a whole turn, a line is measured a second time from the far side. As with Parker's weights,
 * the two rays share it by how far each is from the scan's ends, which keeps the weights smooth
 * along the detector for a scan of any length. */
static void weigh_column(const ogmct_geometry *geometry, const coverage *covered, bool is_offset,
                         double column, float *weights, size_t stride)
{
    double to_twin = OGMCT_PI - 2 * ogmct_fan_angle(geometry, column);
    double own = is_offset ? ogmct_column_presence(geometry, column) : 1;
    double twin = is_offset ? ogmct_column_presence(geometry, 2 * geometry->center - column)
                            : covered->period > OGMCT_PI;
    for (size_t view = 0; view < geometry->views; view++) {
        if (covered->hole_count > 0 && covered->period > OGMCT_PI) {
            own = presence(covered, geometry->angles[view]);
            twin = presence(covered, geometry->angles[view] + to_twin);
        }
        weights[view * stride] =
            (float)(covered->shares[view] * (twin > 0 ? own / (own + twin) : 1));
    }
}

bool ogmct_redundancy_weights(const ogmct_geometry *geometry, size_t lead, size_t columns,
                              float *weights, ogmct_error *error)
{
    bool is_offset;
    if (!ogmct_is_offset_scan(geometry, &is_offset, error))
        return false;
    coverage covered;
    bool is_found = find_coverage(
        geometry,
        geometry->beam == OGMCT_PARALLEL && ogmct_is_circle(geometry) && !is_offset ? OGMCT_PI
                                                                                    : 2 * OGMCT_PI,
        &covered, error);
#pragma omp parallel for schedule(static)
    for (size_t i = 0; i < (is_found ? columns : 0); i++)
        weigh_column(geometry, &covered, is_offset, (double)i - (double)lead, weights + i, columns);
    free(covered.shares);
    return is_found;
}

/* Falls smoothly from 1 to 0 towards the detector's first and last rows. */
static inline float row_presence(float row, float rows)
{
    float from_end = rows / 2 - fabsf(row + 0.5F - rows / 2), rise = from_end / (ROW_TAPER * rows);
    rise = rise < 0 ? 0 : rise > 1 ? 1 : rise;
    return rise * rise * (3 - 2 * rise);
}

/* Every half turn, a ray's line is measured again, from a source that has risen. Near the axis that
 * is the same point in another row. */
OGMCT_CLONED static void weigh_helical_ray(const ogmct_geometry *helix, const coverage *covered,
                                           bool is_offset, size_t view, double column, float *sums,
                                           float *weights, size_t stride)
{
    double fan = ogmct_fan_angle(helix, column), own = 0,
           rows_per_radian = helix->feed / (2 * OGMCT_PI) * ogmct_magnification(helix) /
                             helix->row_pitch / pow(cos(fan), ogmct_is_curved(helix->beam) ? 1 : 2);
    int rows = (int)helix->rows,
        reach = 1 + (int)(ogmct_min(rows / fabs(rows_per_radian), covered->period / 2) / OGMCT_PI);
    for (int row = 0; row < rows; row++)
        sums[row] = FLT_MIN;
    for (int half_turns = -reach; half_turns <= reach; half_turns++) {
        double turn = half_turns * OGMCT_PI - (half_turns % 2 ? 2 * fan : 0),
               seen = presence(covered, helix->angles[view] + turn);
        if (is_offset)
            seen *=
                ogmct_column_presence(helix, half_turns % 2 ? 2 * helix->center - column : column);
        own = half_turns == 0 ? seen : own;
        float drop = (float)(turn * rows_per_radian);
#pragma omp simd
        for (int row = 0; row < rows; row++)
            sums[row] += (float)seen * row_presence((float)row - drop, (float)rows);
    }
    for (int row = 0; row < rows; row++)
        weights[(size_t)row * stride] = (float)(covered->shares[view] * own) *
                                        row_presence((float)row, (float)rows) / sums[row];
}

/* The period is so long that no angle comes round again. */
bool ogmct_helical_weights(const ogmct_geometry *helix, size_t columns, float *weights,
                           ogmct_error *error)
{
    ogmct_angle_span span = ogmct_angle_span_of(helix->angles, helix->views);
    bool is_offset;
    coverage covered = {0};
    float *sums =
        ogmct_allocate((size_t)omp_get_max_threads(), (helix->rows + 16) * sizeof *sums, error);
    bool is_ready =
        sums && ogmct_is_offset_scan(helix, &is_offset, error) &&
        find_coverage(helix, 2 * (span.most - span.least) + 8 * OGMCT_PI, &covered, error);
#pragma omp parallel for schedule(static)
    for (size_t i = 0; i < (is_ready ? ogmct_ray_count(helix) : 0); i++) {
        size_t view = i / helix->columns, column = i % helix->columns;
        weigh_helical_ray(helix, &covered, is_offset, view, (double)column,
                          sums + (size_t)omp_get_thread_num() * (helix->rows + 16),
                          weights + view * columns + column, helix->views * columns);
    }
    free(covered.shares);
    free(sums);
    return is_ready;
}
