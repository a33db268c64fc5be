#include "support/orbits.h"

#include "support/files.h"

ogmct_geometry plain_volume(ogmct_beam beam, size_t size, size_t views)
{
    ogmct_geometry scan = plain_scan(beam == OGMCT_PARALLEL ? beam : OGMCT_FAN, size, 1, views);
    set_angles(&scan, views, 0, 360.0 / (double)views);
    scan.beam = beam;
    scan.row_pitch = scan.pitch;
    scan.rows = scan.columns;
    scan.center_row = ((double)scan.rows - 1) / 2;
    scan.slices = size;
    scan.center_slice = ((double)size - 1) / 2;
    return scan;
}

ogmct_geometry plain_helix(ogmct_beam beam, size_t size, size_t rows, size_t views_in_a_turn,
                           double turns, double pitch)
{
    ogmct_geometry scan = plain_volume(beam, size, 1);
    set_angles(&scan, (size_t)(turns * (double)views_in_a_turn), 0,
               360.0 / (double)views_in_a_turn);
    scan.rows = rows;
    scan.center_row = ((double)rows - 1) / 2;
    scan.feed = pitch * (double)rows;
    scan.zero_angle = scan.angles[scan.views - 1] / 2;
    return scan;
}

ogmct_pose *tabulate(ogmct_geometry *geometry)
{
    ogmct_pose *poses = keep(calloc(geometry->views, sizeof *poses));
    for (size_t view = 0; view < geometry->views; view++)
        poses[view] = ogmct_pose_of(geometry, view);
    geometry->poses = poses;
    geometry->feed = geometry->axis_tilt = 0;
    return poses;
}

static ogmct_vector random_vector(ogmct_random *random, double most)
{
    double x = uniform(random, -most, most), y = uniform(random, -most, most);
    return (ogmct_vector){x, y, uniform(random, -most, most)};
}

static ogmct_vector in_frame(const ogmct_vector frame[3], ogmct_vector a)
{
    return ogmct_step(ogmct_step(ogmct_times(a.x, frame[0]), a.y, frame[1]), a.z, frame[2]);
}

void tumble(ogmct_geometry *geometry, ogmct_random *random)
{
    ogmct_pose *poses = tabulate(geometry);
    for (ogmct_pose *pose = poses; pose < poses + geometry->views; pose++) {
        ogmct_vector frame[3] = {ogmct_unit(random_vector(random, 1))};
        frame[1] = ogmct_unit(ogmct_cross(frame[0], random_vector(random, 1)));
        frame[2] = ogmct_cross(frame[0], frame[1]);
        *pose = (ogmct_pose){in_frame(frame, pose->source), in_frame(frame, pose->center),
                             in_frame(frame, pose->across), in_frame(frame, pose->up)};
    }
}

static void wander(ogmct_geometry *geometry, ogmct_random *random, bool stays_upright)
{
    ogmct_pose *poses = tabulate(geometry);
    for (ogmct_pose *pose = poses; pose < poses + geometry->views; pose++) {
        ogmct_vector skew = random_vector(random, 0.2);
        skew.z *= !stays_upright;
        pose->center = ogmct_step(pose->center, geometry->pixel, random_vector(random, 3));
        pose->across = ogmct_step(pose->across, 1, skew);
        pose->up = ogmct_times(stays_upright || uniform(random, 0, 1) < 0.5 ? 1.1 : -0.9, pose->up);
        if (geometry->beam != OGMCT_PARALLEL)
            pose->source = ogmct_step(pose->source, geometry->pixel, random_vector(random, 2));
    }
}

ogmct_geometry random_orbit(uint64_t seed, size_t largest)
{
    ogmct_random random = ogmct_random_stream(seed, 17);
    size_t kind = seed % 4, turn = seed / 4 % 3;
    ogmct_beam beam = turn == 0                ? OGMCT_PARALLEL
                      : turn == 1 && kind == 0 ? OGMCT_CONE_ARC
                                               : OGMCT_CONE;
    ogmct_geometry scan = plain_volume(beam, (size_t)uniform(&random, 3, (double)largest), 1);
    set_angles(&scan, (size_t)uniform(&random, 2, 12), 45 * floor(uniform(&random, 0, 8)),
               uniform(&random, -100, 100));
    scan.slices = (size_t)uniform(&random, 1, 1.5 * (double)largest);
    scan.center_slice = (double)scan.slices * uniform(&random, 0.3, 0.7);
    scan.is_masked = uniform(&random, 0, 1) < 0.5;
    scan.source_origin = (double)(scan.width + scan.slices + 6) * exp(uniform(&random, -0.2, 2));
    scan.source_detector = 2 * scan.source_origin;
    scan.pitch *= exp(uniform(&random, -0.7, 1));
    scan.row_pitch *= exp(uniform(&random, -0.7, 1));
    scan.rows = (size_t)uniform(&random, 1, (double)largest);
    scan.center_row = (double)scan.rows * uniform(&random, 0.2, 0.8);
    scan.center += uniform(&random, -1, 1);
    scan.feed = kind == 0 ? uniform(&random, -1, 1) * (double)scan.slices : 0;
    scan.zero_angle = scan.angles[scan.views / 2];
    scan.axis_tilt = kind == 1 ? uniform(&random, -85, 85) * OGMCT_DEGREE : 0;
    if (kind == 3)
        tumble(&scan, &random);
    if (kind >= 2)
        wander(&scan, &random, kind == 2);
    return scan;
}

void write_vectors(const char *path, const ogmct_geometry *geometry)
{
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    for (size_t view = 0; view < geometry->views; view++) {
        ogmct_pose pose = ogmct_pose_of(geometry, view);
        ogmct_line middle = ogmct_line_at(geometry, &pose, ((double)geometry->rows - 1) / 2,
                                          ((double)geometry->columns - 1) / 2);
        const ogmct_vector row[] = {
            pose.source, ogmct_step(middle.start, geometry->beam != OGMCT_PARALLEL, middle.heading),
            ogmct_times(geometry->pitch, pose.across), ogmct_times(geometry->row_pitch, pose.up)};
        for (size_t i = 0; i < OGMCT_COUNT(row); i++)
            fprintf(file, "%.9g %.9g %.9g%c", row[i].x, row[i].y, row[i].z, i < 3 ? ' ' : '\n');
    }
    assert_int_equal(fclose(file), 0);
}

static void write_config(const char *path, const char *geometry, size_t slices)
{
    write_text(
        path,
        text_of("[phantom]\nfile = " SOURCE_DIR
                "/phantoms/shepp-logan-3d.txt\nscale = 0.2\nphotons = 1e4\nrays = 2\nheight = %zu\n"
                "[image]\nsize = 20\nslices = %zu\n[geometry]\ntype = cone\ncolumns = 24\n%s",
                slices, slices, geometry));
}

void write_orbit_configs(void)
{
    const char *lengths = "pitch = 2\nsource_origin = 60\nsource_detector = 120\n";
    write_config("helix.ini",
                 text_of("%srows = 8\nviews = 160\nangle_range = 1800\nfeed = 8\n", lengths), 34);
    write_config("tilted.ini", text_of("%srows = 20\nviews = 30\naxis_tilt = 25\n", lengths), 14);
    write_config("free.ini", "rows = 24\nvectors = views.txt\n", 16);
    ogmct_geometry scan = plain_volume(OGMCT_CONE, 20, 30);
    ogmct_random random = ogmct_random_stream(1, 0);
    tumble(&scan, &random);
    write_vectors("views.txt", &scan);
}
