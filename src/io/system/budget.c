#include "io/system/budget.h"

#include "base/numeric.h"
#include "io/system/host.h"
#include "projector/projector.h"

#include <math.h>
#include <omp.h>

#define MEBIBYTE 1048576.0
/* The rest is for the file cache and for other processes. */
#define PART_OF_AVAILABLE 0.85

/* The program with its libraries, MPI's, and each thread's stack and heap. */
double ogmct_base_bytes(const ogmct_task *task)
{
    return MEBIBYTE * (18 + (task->context->team ? 24 : 0) + 0.5 * omp_get_max_threads());
}

ogmct_budget ogmct_find_budget(const ogmct_task *task)
{
    double available =
        ogmct_available_memory() / (double)(task->context->team ? task->context->team->on_host : 1);
    available = -ogmct_team_max(task->context->team, -available);
    if (ogmct_is(&task->settings, OGMCT_SOLVER_MEMORY, "auto"))
        return (ogmct_budget){PART_OF_AVAILABLE * available, available, available};
    double given = ogmct_number_of(&task->settings, OGMCT_SOLVER_MEMORY);
    return (ogmct_budget){given <= available ? given : PART_OF_AVAILABLE * available,
                          ogmct_min(given, available), available};
}

bool ogmct_check_budget(ogmct_task *task, ogmct_budget budget, double bytes, const char *what)
{
    const ogmct_settings *settings = &task->settings;
    if (!ogmct_is(settings, OGMCT_SOLVER_MEMORY, "auto") &&
        bytes > ogmct_number_of(settings, OGMCT_SOLVER_MEMORY))
        return ogmct_reject_setting(
            task->error, "solver.memory is %s, but the problem needs %.0f MiB of memory (%s)",
            ogmct_text_of(settings, OGMCT_SOLVER_MEMORY), ceil(bytes / MEBIBYTE), what);
    return bytes <= budget.most ||
           ogmct_reject(task->error,
                        "the problem needs %.0f MiB of memory, but %.0f MiB is available (%s)",
                        ceil(bytes / MEBIBYTE), budget.most / MEBIBYTE, what);
}

bool ogmct_check_memory(ogmct_task *task, double bytes, const char *what)
{
    return ogmct_check_budget(task, ogmct_find_budget(task), bytes, what);
}

ogmct_phrase ogmct_describe_size(const ogmct_geometry *geometry)
{
    ogmct_phrase what;
    snprintf(what.text, sizeof what.text, "image.size is %zu, with %zu views of %zu columns",
             geometry->size, geometry->views, geometry->columns);
    return what;
}

bool ogmct_check_footprint(ogmct_task *task, const ogmct_geometry *geometry, double images,
                           double sinograms)
{
    char what[sizeof(ogmct_phrase) + 64];
    snprintf(what, sizeof what, "%s%s", ogmct_describe_size(geometry).text,
             geometry->rows > 1 ? "; data.rows selects fewer rows" : "");
    return ogmct_check_memory(task,
                              ogmct_base_bytes(task) + images * ogmct_image_bytes(geometry) +
                                  sinograms * ogmct_data_bytes(geometry) +
                                  ogmct_projector_bytes(geometry, 1),
                              what);
}
