#include "preprocess/tally_log.h"

#include "io/formats/archive.h"
#include "source/segments.h"

/* Every detector has a few stray hits and bad pixels. From this part of the data, they are a fault.
 */
#define NOTABLE_FAULTS 1e-3

/* On a circle a team's members share out the rows. On other orbits, several read the same. */
ogmct_tally ogmct_sum_tallies(const ogmct_loader *loader, ogmct_range rows, const ogmct_team *team)
{
    ogmct_tally total = {0};
    for (size_t index = 0; index < loader->layout.segments; index++) {
        ogmct_loader segment = ogmct_loader_of_segment(loader, index);
        for (size_t i = 0; i < OGMCT_TALLY_COUNTS; i++) {
            double own = 0;
            for (size_t row = rows.begin; row < rows.end; row++)
                own += ogmct_logged_tally(&segment, row)->counts[i];
            total.counts[i] += ogmct_is_circle(&loader->layout.detector)
                                   ? ogmct_team_sum(team, own)
                                   : ogmct_team_max(team, own);
        }
    }
    return total;
}

static double count_bad(ogmct_tally total)
{
    return total.not_finite + total.not_positive + total.saturated + total.dead + total.outliers;
}

static ogmct_phrase list_causes(ogmct_tally total)
{
    return ogmct_phrase_of("%.0f not finite, %.0f zero or negative, %.0f saturated, %.0f in dead "
                           "pixels, %.0f outliers",
                           total.not_finite, total.not_positive, total.saturated, total.dead,
                           total.outliers);
}

bool ogmct_tell_faults(ogmct_context *context, ogmct_tally total)
{
    double bad = count_bad(total);
    return (total.no_photon == 0 ||
            ogmct_warn(context,
                       "%.0f of %.0f rays counted no photon, and were given half of one; lower "
                       "phantom.scale or raise phantom.photons",
                       total.no_photon, total.all)) &&
           (bad == 0 ||
            ogmct_tell(context,
                       bad < NOTABLE_FAULTS * total.all ? OGMCT_EVENT_NOTE : OGMCT_EVENT_WARNING,
                       "%.0f of %.0f measurements get weight 0: %s", bad, total.all,
                       list_causes(total).text));
}

bool ogmct_report_faults(ogmct_context *context, const ogmct_loader *loader, ogmct_range rows)
{
    loader->log->total = ogmct_sum_tallies(loader, rows, context->team);
    return ogmct_tell_faults(context, loader->log->total);
}

bool ogmct_check_usable(const ogmct_loader *loader, ogmct_error *error)
{
    ogmct_tally total =
        ogmct_sum_tallies(loader, (ogmct_range){0, loader->layout.detector.rows}, NULL);
    return count_bad(total) < total.all ||
           ogmct_reject_setting(error, "data.projections has no usable measurement: %s",
                                list_causes(total).text);
}

uint32_t ogmct_fingerprint_rows(const ogmct_loader *loader, ogmct_selection rows, ogmct_range views)
{
    uint32_t sum = 0;
    for (size_t index = 0; index < loader->layout.segments; index++) {
        ogmct_loader segment = ogmct_loader_of_segment(loader, index);
        bool is_used =
            ogmct_length(ogmct_intersect(views, ogmct_segment_at(&loader->layout, index))) > 0;
        for (size_t row = 0; is_used && row < rows.count; row++)
            sum = ogmct_checksum(sum,
                                 &ogmct_logged_tally(&segment, ogmct_selected(rows, row))->checksum,
                                 sizeof sum);
    }
    return sum;
}

static uint32_t with_table(uint32_t sum, const void *table, size_t views, size_t each)
{
    return table ? ogmct_checksum(sum, table, views * each) : sum;
}

uint32_t ogmct_fingerprint_views(const ogmct_loader *loader, uint32_t sum)
{
    const ogmct_layout *layout = &loader->layout;
    size_t views = layout->detector.views, all = layout->whole.views;
    sum = with_table(sum, layout->detector.angles, views, sizeof(double));
    sum = with_table(sum, layout->detector.poses, views, sizeof(ogmct_pose));
    sum = with_table(sum, layout->shifts.of, all, sizeof(ogmct_shift));
    sum = with_table(sum, loader->scan->light.exposures, all, sizeof(double));
    return with_table(sum, loader->scan->air_levels, all, sizeof(float));
}
