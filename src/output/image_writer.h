/* Images and projections into files. A value that is not finite is an error. */
#ifndef OGMCT_OUTPUT_IMAGE_WRITER_H
#define OGMCT_OUTPUT_IMAGE_WRITER_H

#include "io/arrays/pages.h"
#include "output/cuts.h"
#include "output/options.h"
#include "volume/solved_image.h"

/* What follows the label in the name of a run's image; "" for a folder. */
const char *ogmct_image_ending(const ogmct_output_options *options, const ogmct_grid *grid);
bool ogmct_reserve_image(const ogmct_output_options *options, const char *label,
                         const ogmct_grid *grid);

/* A scale of 0, unless the values are stored as uint16. */
ogmct_value_scale ogmct_value_scale_of(const ogmct_output_options *options,
                                       const ogmct_totals *totals);

/* Also fills in the cuts, which are to be released on failure too. Each member of a team calls it,
 * and writes its own slices. */
bool ogmct_write_solved_image(const ogmct_context *context, const ogmct_output_options *options,
                              ogmct_solved_image *image, ogmct_value_scale scale, ogmct_cuts *cuts);

/* Opens what that has written, or returns NULL. */
ogmct_dataset *ogmct_open_written_image(const ogmct_output_options *options, const char *label,
                                        const ogmct_grid *grid);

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
