#include "report/file_facts.h"

#include "base/utf8.h"
#include "report/json.h"

static json_t *geometry_object(const ogmct_file_facts *facts, const char *unit)
{
    if (!facts->layout)
        return json_null();
    json_t *geometry =
        json_pack("{ss sI sI sI sI sI so so so ss}", "layout", facts->layout, "views",
                  (json_int_t)facts->views, "rows", (json_int_t)facts->data->rows, "columns",
                  (json_int_t)facts->data->columns, "flats", (json_int_t)facts->flats, "darks",
                  (json_int_t)facts->darks, "first_angle", ogmct_json_number(facts->first_angle),
                  "last_angle", ogmct_json_number(facts->last_angle), "pitch",
                  ogmct_json_number(facts->pitch), "unit", unit);
    if (facts->source_origin > 0) {
        json_object_set_new(geometry, "source_origin", ogmct_json_number(facts->source_origin));
        json_object_set_new(geometry, "source_detector", ogmct_json_number(facts->source_detector));
    }
    return geometry;
}

static json_t *shape_array(const ogmct_dataset *data)
{
    const size_t sizes[] = {data->frames, data->rows, data->columns};
    json_t *shape = json_array();
    for (int axis = 3 - data->rank; axis < 3; axis++)
        json_array_append_new(shape, json_integer((json_int_t)sizes[axis]));
    return shape;
}

bool ogmct_file_facts_write(FILE *stream, const ogmct_file_facts *facts, bool is_json,
                            ogmct_error *error)
{
    static const char *const kinds[] = {"uint", "int", "float"};
    char type[32], unit[64];
    snprintf(type, sizeof type, "%s%zu", kinds[facts->data->sample.kind], facts->data->sample.bits);
    snprintf(unit, sizeof unit, "%s", facts->layout ? facts->unit : "");
    ogmct_make_printable(unit);
    if (is_json)
        return ogmct_json_write(
            stream,
            json_pack("{so ss so so so sI so}", "shape", shape_array(facts->data), "type", type,
                      "min", ogmct_json_number(facts->min), "max", ogmct_json_number(facts->max),
                      "sum", ogmct_json_number(facts->sum), "not_finite",
                      (json_int_t)facts->not_finite, "geometry", geometry_object(facts, unit)),
            error);

    fprintf(stream,
            "shape       %s\ntype        %s\nmin         %.10g\nmax         %.10g\nsum         "
            "%.15g\nnot finite  %zu\n",
            ogmct_dataset_shape(facts->data).text, type, facts->min, facts->max, facts->sum,
            facts->not_finite);
    if (facts->layout)
        fprintf(stream,
                "layout      %s\nviews       %zu, from %.6g to %.6g degrees\nflats       "
                "%zu\ndarks       %zu\npitch       %.6g %s\n",
                facts->layout, facts->views, facts->first_angle, facts->last_angle, facts->flats,
                facts->darks, facts->pitch, unit);
    if (facts->source_origin > 0)
        fprintf(stream, "source      %.6g %s from the axis, %.6g %s from the detector\n",
                facts->source_origin, unit, facts->source_detector, unit);
    return true;
}
