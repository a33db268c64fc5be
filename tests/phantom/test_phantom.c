#include "phantom/noise.h"
#include "phantom/picture.h"
#include "phantom/shape_table.h"
#include "support/files.h"
#include "support/scans.h"

static bool reads(const char *text, ogmct_shapes *shapes)
{
    bool is_read = ogmct_shape_table_read(write_text("table.txt", text), shapes, &problem);
    if (shapes->items)
        keep(shapes->items);
    return is_read;
}

TEST(an_ellipse_has_the_textbook_projection)
{
    ogmct_shapes shapes;
    assert_succeeds(reads("ellipse 4 -7 20 9 30 0.5", &shapes));
    ogmct_geometry scan = plain_scan(OGMCT_PARALLEL, 64, 1, 17);
    float *sinogram = new_floats(ogmct_ray_count(&scan));
    assert_succeeds(ogmct_shapes_project(&shapes, &scan, 1, sinogram, &problem));
    for (size_t view = 0; view < scan.views; view++)
        for (size_t column = 0; column < scan.columns; column++) {
            double a = scan.angles[view],
                   u = (double)column - scan.center - 4 * cos(a) + 7 * sin(a);
            double reach = pow(20 * cos(a - OGMCT_PI / 6), 2) + pow(9 * sin(a - OGMCT_PI / 6), 2);
            assert_near(sinogram[view * scan.columns + column],
                        20 * 9 * sqrt(fmax(reach - u * u, 0)) / reach, 1e-5);
        }
}

TEST(rectangles_and_clips_have_their_areas)
{
    ogmct_shapes shapes;
    assert_succeeds(reads(
        "extent 32\nrectangle -12 3 10 4 25 1\nellipse 14 0 12 12 0 2\nclip 0 90\n", &shapes));
    ogmct_geometry scan = plain_scan(OGMCT_PARALLEL, 64, 1, 1);
    float *image = drawing_of(&shapes, &scan);
    double mass = 0;
    for (size_t i = 0; i < ogmct_pixel_count(&scan); i++)
        mass += image[i];
    assert_relative(mass, 20 * 8 + OGMCT_PI * 144, 1e-3);
    assert_near(image[37 * 64 + 46], 2, 1e-6);
    assert_near(image[27 * 64 + 46], 0, 0);
}

TEST(the_forbild_head_has_only_its_documented_materials)
{
    const double materials[] = {0, 1.045, 1.0475, 1.05, 1.0525, 1.055, 1.06, 1.8};
    size_t counts[OGMCT_COUNT(materials)] = {0};
    ogmct_shapes head = shipped_phantom("forbild", 600, 1);
    assert_int_equal(head.count, 18 + 53);
    ogmct_geometry scan = plain_scan(OGMCT_PARALLEL, 600, 1, 1);
    const float *image = drawing_of(&head, &scan);
    for (const float *at = image + 600; at < image + (size_t)599 * 600; at++) {
        bool is_flat = *at == at[-1] && *at == at[1] && *at == at[-600] && *at == at[600],
             is_known = false;
        for (size_t i = 0; is_flat && i < OGMCT_COUNT(materials); i++) {
            is_known |= fabs(*at - materials[i]) < 1e-6;
            counts[i] += fabs(*at - materials[i]) < 1e-6;
        }
        require(is_known || !is_flat, "found a material of %g", *at);
    }
    for (size_t i = 0; i < OGMCT_COUNT(materials); i++)
        assert_true(counts[i] > 100);
}

TEST(the_shipped_phantoms_have_their_known_values)
{
    const struct {
        const char *name;
        double x, y, value;
    } points[] = {{"shepp-logan", 0, -40, 0.2},
                  {"shepp-logan", 0, 35, 0.3},
                  {"shepp-logan", -33, 33, 0},
                  {"shepp-logan", 33, 33, 0.2},
                  {"shepp-logan-original", 0, -40, 1.02},
                  {"shepp-logan-original", 22, 0, 1},
                  {"resolution", -45, 4, 1.1}};
    ogmct_geometry scan = plain_scan(OGMCT_PARALLEL, 200, 1, 1);
    for (size_t i = 0; i < OGMCT_COUNT(points); i++) {
        ogmct_shapes shapes = shipped_phantom(points[i].name, 200, 1);
        assert_near(ring_of(drawing_of(&shapes, &scan), 200, points[i].x, points[i].y, 0, 1).mean,
                    points[i].value, 1e-6);
    }
}

TEST(a_table_reads_the_same_however_it_was_saved)
{
    const char *forms[] = {"ELLIPSE, 0.5, -0.25, 0.125, 0.2, 30, 1.5 # note\r\n",
                           "\xEF\xBB\xBF\"ellipse\";0,5;-0,25;0,125;0,2;30;1,5;;\r",
                           "\n\tellipse\t\t0,5 \u22120,25\u00A00,125 0,2 30 1,5\n\n",
                           "ellipse,\"0,5\",-.25,1.25E-1,+0.2,30,1.5"};
    for (size_t i = 0; i < OGMCT_COUNT(forms); i++) {
        ogmct_shapes shapes;
        assert_succeeds(reads(forms[i], &shapes));
        const ogmct_shape *shape = shapes.items;
        assert_true(shapes.count == 1 && shape->x == 0.5 && shape->y == -0.25 &&
                    shape->a == 0.125 && shape->b == 0.2 && shape->value == 1.5);
    }
}

TEST(a_bad_table_is_refused_with_its_line)
{
    ogmct_shapes shapes;
    assert_rejects(reads("# head\nelipse 0 0 1 1 0 1", &shapes), "table.txt:2: found 'elipse'");
    assert_rejects(reads("ellipse 0 0 1 1 0", &shapes), "table.txt:1: the value is missing");
    assert_rejects(reads("ellipse 0 0 1 1 0 1 7", &shapes), "takes 6 numbers, but has 7");
    assert_rejects(reads("ellipse 0 0 1 nan 0 1", &shapes), "b is 'nan'");
    assert_rejects(reads("ellipse 0 0 -1 1 0 1", &shapes), "must be positive");
    assert_rejects(reads("clip 0 0", &shapes), "must follow a shape");
    assert_rejects(reads("extent 0", &shapes), "must be positive");
    assert_rejects(reads("# nothing", &shapes), "no shapes");
}

TEST(noise_is_seeded_and_has_the_variance_of_counting)
{
    enum { RAYS = 50000 };
    float *runs[3];
    for (int run = 0; run < 3; run++) {
        runs[run] = new_floats(RAYS);
        for (size_t i = 0; i < RAYS; i++)
            runs[run][i] = 2;
        assert_int_equal(ogmct_add_photon_noise(runs[run], RAYS, 1e4, run < 2 ? 7 : 8, 0), 0);
    }
    assert_memory_equal(runs[0], runs[1], RAYS * sizeof(float));
    assert_relative(2 * relative_error(RAYS, runs[0], runs[2]), sqrt(2 * exp(2) / 1e4), 0.02);

    float opaque = 50;
    assert_int_equal(ogmct_add_photon_noise(&opaque, 1, 100, 1, 0), 1);
    assert_relative(opaque, log(200), 1e-6);
}

TEST(a_picture_is_averaged_onto_other_pixels)
{
    const float picture[] = {1, 2, 3, 4, 5, 6, 7, 8, 9};
    float slice[4];
    ogmct_picture_draw(picture, 3, 2, &(ogmct_geometry){.width = 2, .height = 2, .pixel = 3},
                       slice);
    assert_near(slice[0], (4 * 1 + 2 * 2 + 2 * 4 + 5) / 9.0, 1e-6);
    assert_near(slice[2], (4 * 7 + 2 * 8 + 2 * 4 + 5) / 9.0, 1e-6);
}

int main(void)
{
    return RUN_CASES(CASE(an_ellipse_has_the_textbook_projection),
                     CASE(rectangles_and_clips_have_their_areas),
                     CASE(the_forbild_head_has_only_its_documented_materials),
                     CASE(the_shipped_phantoms_have_their_known_values),
                     CASE(a_table_reads_the_same_however_it_was_saved),
                     CASE(a_bad_table_is_refused_with_its_line),
                     CASE(noise_is_seeded_and_has_the_variance_of_counting),
                     CASE(a_picture_is_averaged_onto_other_pixels));
}
