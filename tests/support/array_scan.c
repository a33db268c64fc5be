#include "support/array_scan.h"

ogmct_scan_options scan_options_for(const ogmct_geometry *geometry, const float *sinograms)
{
    bool is_fan = geometry->beam != OGMCT_PARALLEL;
    return (ogmct_scan_options){
        .frames = {.projections = {"data.projections",
                                   "the array",
                                   sinograms,
                                   {OGMCT_FLOAT, 32},
                                   {geometry->rows, geometry->views, geometry->columns}},
                   .has_sinogram_pages = true},
        .layout = {.beam = geometry->beam,
                   .angles = {{"geometry.angles",
                               "the array",
                               geometry->angles,
                               {OGMCT_FLOAT, 64},
                               {1, 1, geometry->views}},
                              .is_in_radians = true,
                              .range = NAN},
                   .pitch = geometry->pitch,
                   .row_pitch = geometry->row_pitch,
                   .source_origin = is_fan ? geometry->source_origin : 0,
                   .source_detector = is_fan ? geometry->source_detector : 0,
                   .center = geometry->center,
                   .center_row = geometry->center_row,
                   .binning = 1,
                   .size = {geometry->width, geometry->height},
                   .middle.z = NAN,
                   .slices = geometry->slices,
                   .pixel = geometry->pixel,
                   .is_masked = true},
        .reading = {OGMCT_ATTENUATION, NAN, NAN},
        .budget = ogmct_find_budget(NULL, INFINITY, "auto")};
}

ogmct_calibration_options plain_calibration(void)
{
    return (ogmct_calibration_options){
        .margin = NAN, .penalty = {{OGMCT_HYPERBOLA, NAN}, NAN, 1}, .potential_name = "hyperbola"};
}
