#include "base/memory.h"
#include "commands/commands.h"
#include "report/file_facts.h"
#include "source/angles.h"

#include "base/numeric.h"

#include <math.h>
#include <stdlib.h>

static void add_values(const double *values, size_t count, ogmct_file_facts *facts)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        if (!isfinite(values[i])) {
            facts->not_finite++;
            continue;
        }
        facts->min = ogmct_min(facts->min, values[i]);
        facts->max = ogmct_max(facts->max, values[i]);
        sum += values[i];
    }
    facts->sum += sum;
}

static bool read_through(ogmct_task *task, ogmct_dataset *data, ogmct_file_facts *facts)
{
    size_t batch = ogmct_min_size(data->rows, ((size_t)4 << 20) / data->columns);
    double *values = ogmct_allocate(batch, data->columns * sizeof *values, task->error);
    bool is_read = values != NULL;
    for (size_t frame = 0; is_read && frame < data->frames; frame++)
        for (size_t row = 0; is_read && row < data->rows; row += batch) {
            ogmct_selection rows = {row, ogmct_min_size(batch, data->rows - row), 1};
            is_read = data->read(data, frame, rows, values, task->error) &&
                      ogmct_tell(task->context, OGMCT_EVENT_PROGRESS, "reading page %zu of %zu",
                                 frame + 1, data->frames);
            add_values(values, rows.count * data->columns, facts);
        }
    free(values);
    return is_read;
}

static bool find_geometry(ogmct_task *task, const ogmct_frames *frames, ogmct_file_facts *facts)
{
    const ogmct_scan_options *options = &task->scan;
    ogmct_angles angles;
    bool is_found =
        ogmct_find_angles(task->context, &options->layout, frames,
                          ogmct_extent_of(&options->frames, frames->projections).views, &angles);
    if (is_found) {
        facts->layout = options->file.layout;
        facts->views = angles.count;
        facts->flats = frames->flats ? frames->flats->frames : 0;
        facts->darks = frames->darks ? frames->darks->frames : 0;
        facts->first_angle = angles.radians[0] / OGMCT_DEGREE;
        facts->last_angle = angles.radians[angles.count - 1] / OGMCT_DEGREE;
        facts->pitch = options->layout.pitch;
        facts->source_origin = options->layout.source_origin;
        facts->source_detector = options->layout.source_detector;
        facts->unit = ogmct_text_of(&task->settings, OGMCT_GEOMETRY_UNIT);
    }
    free(angles.radians);
    return is_found;
}

bool ogmct_command_info(ogmct_task *task)
{
    ogmct_frames frames = {0};
    bool is_open = ogmct_settings_set(&task->settings, OGMCT_DATA_PROJECTIONS, task->operands[0],
                                      "", task->error) &&
                   ogmct_read_scan_options(task->context, &task->settings, NULL, &task->scan) &&
                   ogmct_frames_open(task->context, &task->scan.frames, &frames);
    ogmct_file_facts facts = {.data = frames.projections, .min = INFINITY, .max = -INFINITY};
    bool is_done =
        is_open && (!task->scan.file.layout || find_geometry(task, &frames, &facts)) &&
        read_through(task, frames.projections, &facts) &&
        ogmct_file_facts_write(task->printout, &facts,
                               ogmct_number_of(&task->settings, OGMCT_INFO_JSON) != 0, task->error);
    ogmct_frames_release(&frames);
    return is_done;
}
