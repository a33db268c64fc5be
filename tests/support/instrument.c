#include "support/instrument.h"

#include "phantom/noise.h"

enum { INCLUSIONS = 10 };

ogmct_shapes random_body(uint64_t seed, double radius, double height)
{
    ogmct_random random = ogmct_random_stream(seed, 0);
    ogmct_shapes body = {keep(calloc(INCLUSIONS + 1, sizeof(ogmct_shape))), INCLUSIONS + 1, radius};
    double value = 0.7 / radius;
    body.items[0] = (ogmct_shape){uniform(&random, -0.1, 0.1) * radius,
                                  uniform(&random, -0.1, 0.1) * radius,
                                  radius,
                                  uniform(&random, 0.7, 0.9) * radius,
                                  1,
                                  0,
                                  value,
                                  .c = height,
                                  .is_ellipsoid = height > 0};
    for (int i = 0; i < INCLUSIONS; i++) {
        double turn = 2.4 * i + uniform(&random, 0, 0.4),
               reach = uniform(&random, 0.2, 0.5) * radius,
               size = uniform(&random, 0.07, 0.15) * radius;
        body.items[i + 1] = (ogmct_shape){reach * cos(turn),
                                          reach * sin(turn),
                                          size,
                                          size,
                                          1,
                                          0,
                                          i % 2 ? value : -0.7 * value,
                                          .z = height * (i - 4.5) / 7,
                                          .c = height > 0 ? size : 0,
                                          .is_ellipsoid = height > 0};
    }
    return body;
}

ogmct_geometry detector_of(ogmct_beam beam, size_t views, double degrees, size_t rows,
                           size_t columns)
{
    double pitch = beam == OGMCT_PARALLEL ? 1 : 2,
           source = beam == OGMCT_PARALLEL ? 0 : 2 * (double)columns;
    ogmct_geometry geometry = {beam,
                               views,
                               columns,
                               rows,
                               NULL,
                               pitch,
                               pitch,
                               ((double)columns - 1) / 2,
                               ((double)rows - 1) / 2,
                               0,
                               source,
                               2 * source,
                               columns,
                               columns,
                               1,
                               true,
                               rows,
                               ((double)rows - 1) / 2};
    set_angles(&geometry, views, 0, degrees / (double)views);
    return geometry;
}

static double mode_at(const ogmct_geometry *geometry, int mode, size_t view)
{
    return mode == 0 ? 1 : mode == 1 ? cos(geometry->angles[view]) : sin(geometry->angles[view]);
}

/* Gauss and Seidel's sweeps, since the modes are not orthogonal on part of a turn. */
static double *random_moves(ogmct_random *random, const ogmct_geometry *geometry, double deviation,
                            int modes)
{
    double *moves = new_doubles(geometry->views);
    for (size_t view = 0; view < geometry->views; view++)
        moves[view] =
            deviation * (uniform(random, -1, 1) + uniform(random, -1, 1) + uniform(random, -1, 1));
    for (int step = 0; step < 3000; step++) {
        double along = 0, squares = 0;
        for (size_t view = 0; view < geometry->views; view++) {
            along += moves[view] * mode_at(geometry, step % modes, view);
            squares += pow(mode_at(geometry, step % modes, view), 2);
        }
        for (size_t view = 0; view < geometry->views; view++)
            moves[view] -= along / squares * mode_at(geometry, step % modes, view);
    }
    return moves;
}

ogmct_shift *random_shifts(uint64_t seed, const ogmct_geometry *geometry, double across,
                           double along)
{
    ogmct_random random = ogmct_random_stream(seed, 1);
    const double *sideways = random_moves(&random, geometry, across, 3),
                 *up = random_moves(&random, geometry, along, 1);
    ogmct_shift *shifts = keep(calloc(geometry->views, sizeof *shifts));
    for (size_t view = 0; view < geometry->views; view++)
        shifts[view] = (ogmct_shift){sideways[view], up[view]};
    return shifts;
}

float *measure(const ogmct_shapes *shapes, const ogmct_geometry *geometry,
               const ogmct_shift *shifts)
{
    size_t frame = geometry->rows * geometry->columns;
    float *projections = new_floats(geometry->views * frame);
    for (size_t view = 0; view < geometry->views; view++) {
        ogmct_geometry one = ogmct_select_views(*geometry, (ogmct_range){view, view + 1});
        one.center += shifts ? shifts[view].across : 0;
        one.center_row += shifts ? shifts[view].along : 0;
        assert_succeeds(
            ogmct_shapes_project(shapes, &one, 3, projections + view * frame, &problem));
    }
    ogmct_add_photon_noise(projections, geometry->views * frame, 1e4, 1, 0);
    return projections;
}

void write_scan(const ogmct_geometry *geometry, const float *projections)
{
    write_npy("scan.npy", "<f4",
              text_of("(%zu, %zu, %zu)", geometry->views, geometry->rows, geometry->columns),
              projections, ogmct_data_size(geometry) * sizeof(float));
    const char *source = geometry->beam == OGMCT_PARALLEL
                             ? ""
                             : text_of("source_origin = %g\nsource_detector = %g\n",
                                       geometry->source_origin, geometry->source_detector);
    write_text("scan.ini", text_of("[data]\nprojections = scan.npy\nkind = attenuation\nweights = "
                                   "transmission\n[geometry]\ntype = %s\npitch = %g\nangle_start = "
                                   "%.9g\nangle_range = %.9g\n%s",
                                   ogmct_beam_name(geometry->beam), geometry->pitch,
                                   geometry->angles[0] / OGMCT_DEGREE,
                                   (geometry->angles[1] - geometry->angles[0]) *
                                       (double)geometry->views / OGMCT_DEGREE,
                                   source));
}

double image_error(const ogmct_shapes *shapes, const ogmct_geometry *geometry)
{
    array image = read_array("out/fast.tif");
    assert_int_equal(image.count, ogmct_image_size(geometry));
    return relative_error(image.count, image.values, drawing_of(shapes, geometry));
}
