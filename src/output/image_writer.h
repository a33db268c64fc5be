/* Images and projections into files. A value that is not finite is an error. */
#ifndef OGMCT_OUTPUT_IMAGE_WRITER_H
#define OGMCT_OUTPUT_IMAGE_WRITER_H

#include "output/cuts.h"
#include "output/image_format.h"
#include "volume/volume.h"

/* Of a run's images. The name is for messages, and ends in a slash for a folder. */
const ogmct_format_info *ogmct_format_for(const ogmct_output_options *options,
                                          const ogmct_grid *grid);
ogmct_phrase ogmct_name_image(const ogmct_output_options *options, const char *label,
                              const ogmct_grid *grid);
bool ogmct_reserve_image(const ogmct_output_options *options, const char *label,
                         const ogmct_grid *grid);

/* What one takes of the disk, and what writing it takes of the memory beyond a slice. */
double ogmct_stored_bytes(const ogmct_output_options *options, const ogmct_grid *grid);
double ogmct_writer_bytes(const ogmct_output_options *options, const ogmct_grid *grid);

/* Both are in the unit that is written, which may be Hounsfield's. */
ogmct_interval ogmct_written_extremes(const ogmct_output_options *options,
                                      const ogmct_totals *totals);
ogmct_value_scale ogmct_value_scale_of(const ogmct_output_options *options,
                                       const ogmct_totals *totals);

/* For the PNG of a picture of attenuation. */
ogmct_greys ogmct_greys_for(const ogmct_output_options *options, const ogmct_picture *picture);

/* Also fills in the cuts, which are to be released on failure too. Each member of a team calls it,
 * and writes a share of the slices. */
bool ogmct_write_solved_image(const ogmct_context *context, const ogmct_output_options *options,
                              const ogmct_solution *solution, ogmct_cuts *cuts);

/* Opens what that has written with that scale, as attenuation; or returns NULL. */
ogmct_dataset *ogmct_open_written_image(const ogmct_output_options *options, const char *label,
                                        const ogmct_grid *grid, ogmct_value_scale scale);

/* The endings of an image so far. The second serves if the run started from the first. */
#define OGMCT_PARTIAL ".partial.tif"
#define OGMCT_OTHER_PARTIAL ".partial-2.tif"

/* Returns the ending that it took, or NULL. */
const char *ogmct_write_unfinished_image(const ogmct_output_options *options,
                                         ogmct_solved_image *image);
bool ogmct_write_image(const ogmct_output_options *options, const char *stem,
                       const ogmct_geometry *geometry, const float *image);
bool ogmct_write_projections(const ogmct_output_options *options, const char *stem,
                             const ogmct_geometry *geometry, const float *sinograms);

#endif
