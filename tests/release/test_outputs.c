/* Scripts that read what release 0.1 wrote can read what is written today. */
#include "release/release.h"

#include <jansson.h>

/* A column may be added at the end. */
static void assert_same_columns(const char *table, const char *released)
{
    const char *header = read_bytes(released, NULL);
    int length = (int)strcspn(header, "\n");
    require(strncmp(table, header, (size_t)length) == 0 && strspn(table + length, ",\n") > 0,
            "the columns were %.*s, and are %.*s", length, header, (int)strcspn(table, "\n"),
            table);
}

/* The path of a key that is gone or holds another type, or else NULL. */
/* NOLINTNEXTLINE(misc-no-recursion): it follows the nesting of a fixture. */
static const char *find_loss(const json_t *now, json_t *then, const char *path)
{
    if (!now || json_typeof(now) != json_typeof(then))
        return path;
    const char *key, *loss = NULL;
    json_t *value;
    json_object_foreach(then, key, value) if (!loss) loss =
        find_loss(json_object_get(now, key), value, text_of("%s.%s", path, key));
    return loss;
}

static void assert_same_keys(const char *text, const char *released)
{
    json_t *now = json_loads(text, 0, NULL), *then = json_load_file(released, 0, NULL);
    const char *loss = json_object_size(then) > 0 ? find_loss(now, then, "") : "everything";
    json_decref(now);
    json_decref(then);
    require(!loss, "of %s, '%s' is gone or has another type", released, loss);
}

static void assert_same_numbers(const char *file, const char *released, const char *paths)
{
    char *rest;
    for (char *path = strtok_r(text_of("%s", paths), " ", &rest); path;
         path = strtok_r(NULL, " ", &rest)) {
        double now = read_json_number(file, path), then = read_json_number(released, path);
        require(fabs(now - then) <= 1e-3 * fabs(then), "%s was %g, and is %g", path, then, now);
    }
}

TEST(a_log_has_its_columns_in_their_order)
{
    ogmct("run release/phantom.ini --set solver.iterations=2");
    assert_same_columns(read_bytes("out/fbp.csv", NULL), "release/ogm1.csv");
    assert_same_columns(read_bytes("out/ogm1.csv", NULL), "release/ogm1.csv");
    assert_same_columns(read_bytes("out/fast.csv", NULL), "release/ogm1.csv");
}

TEST(the_table_of_bounds_has_its_columns_and_rows)
{
    const char *table = ogmct("bounds --csv --iterations 1,5").out;
    assert_same_columns(table, "release/bounds.csv");
    char *rows = strchr(read_bytes("release/bounds.csv", NULL), '\n'), *rest;
    /* As far as the method and N. */
    for (char *row = strtok_r(rows, "\n", &rest); row; row = strtok_r(NULL, "\n", &rest))
        assert_contains(table, text_of("\n%.*s", (int)strcspn(row, ",") + 3, row));
}

/* With a phantom and uint16, no key is null or left out. */
TEST(the_summary_has_its_keys)
{
    ogmct("run release/phantom/config.ini --set phantom.file=release/shapes.txt --set "
          "output.type=uint16");
    assert_same_keys(read_bytes("out/summary.json", NULL), "release/summary.json");
    assert_same_numbers("out/summary.json", "release/summary.json",
                        "ranks slabs lipschitz lipschitz_data beta delta center "
                        "methods.ogm1.iterations methods.ogm1.passes methods.ogm1.cost "
                        "methods.ogm1.error methods.ogm1.beta methods.ogm1.scale "
                        "methods.ogm1.offset");
    const char *stops[] = {"\"direct\"", "\"iterations\"", "\"tolerance\""};
    for (size_t i = 0; i < OGMCT_COUNT(stops); i++)
        assert_contains(read_bytes("out/summary.json", NULL), text_of("\"stop\": %s", stops[i]));
}

TEST(info_has_its_keys)
{
    const char *facts = ogmct("info release/rows.h5 --json").out;
    assert_same_keys(facts, "release/info.json");
    assert_same_numbers(write_text("info.json", facts), "release/info.json",
                        "shape.0 shape.1 shape.2 min max sum not_finite geometry.views "
                        "geometry.rows geometry.columns geometry.flats geometry.darks "
                        "geometry.first_angle geometry.last_angle geometry.pitch");
}

int main(void)
{
    return RUN_CASES(RELEASE_CASE(a_log_has_its_columns_in_their_order),
                     RELEASE_CASE(the_table_of_bounds_has_its_columns_and_rows),
                     RELEASE_CASE(the_summary_has_its_keys), RELEASE_CASE(info_has_its_keys));
}
