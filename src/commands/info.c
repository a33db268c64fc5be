#include "base/memory.h"
#include "commands/commands.h"
#include "io/image_file.h"
#include "report/file_facts.h"
#include "scan/angles.h"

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

static bool find_geometry(ogmct_task *task, const ogmct_source *source, ogmct_file_facts *facts)
{
    const ogmct_settings *settings = &task->settings;
    size_t views = ogmct_extent_of(task, source->projections).views;
    double *angles = ogmct_find_angles(task, source, &views);
    if (!angles)
        return false;
    facts->layout = source->layout;
    facts->views = views;
    facts->flats = source->flats ? source->flats->frames : 0;
    facts->darks = source->darks ? source->darks->frames : 0;
    facts->first_angle = angles[0] / OGMCT_DEGREE;
    facts->last_angle = angles[views - 1] / OGMCT_DEGREE;
    facts->pitch = ogmct_number_of(settings, OGMCT_GEOMETRY_PITCH);
    facts->unit = ogmct_text_of(settings, OGMCT_GEOMETRY_UNIT);
    free(angles);
    return true;
}

bool ogmct_command_info(ogmct_task *task)
{
    ogmct_source source = {0};
    bool is_open = ogmct_settings_set(&task->settings, OGMCT_DATA_PROJECTIONS, task->operands[0],
                                      "", task->error) &&
                   ogmct_source_open(task, &source);
    ogmct_file_facts facts = {.data = source.projections, .min = INFINITY, .max = -INFINITY};
    bool is_done =
        is_open && (!source.layout || find_geometry(task, &source, &facts)) &&
        read_through(task, source.projections, &facts) &&
        ogmct_file_facts_write(task->printout, &facts,
                               ogmct_number_of(&task->settings, OGMCT_INFO_JSON) != 0, task->error);
    ogmct_source_release(&source);
    return is_done;
}
