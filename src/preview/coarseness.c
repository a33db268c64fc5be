#include "preview/coarseness.h"

#include "base/numeric.h"
#include "geometry/visibility.h"

/* In voxels times the views that see them, for one pass of fast. A solve then takes two cores some
 * ten seconds at most. */
#define MOST_WORK 7e8
#define FOURIER_GAIN 10
/* A cone takes more passes, each is slower, and its grid is yet to be lengthened. */
#define CROSSING_LOSS 10

enum { FAST_PASSES = 15, STEP_IN_VIEWS = 100, LEAST_SIZE = 32, MOST_BINNING = 64 };

ogmct_coarseness ogmct_choose_coarseness(const ogmct_calibration *calibration,
                                         const ogmct_listed_method *method)
{
    const ogmct_geometry *solved = &calibration->grid.solved;
    bool crosses = ogmct_crosses_slices(solved);
    double views = ogmct_views_per_voxel(solved),
           effort = (method->is_fast ? 1 : (1 + (double)method->plan.iterations) / FAST_PASSES) *
                    (crosses ? CROSSING_LOSS : 1);
    size_t own = calibration->loader.layout.binning;
    for (ogmct_coarseness tried = {1, 1};; tried.binning++) {
        double binning = (double)tried.binning, size = (double)ogmct_longest_side(solved) / binning,
               voxels = (double)ogmct_pixel_count(solved) / (binning * binning) *
                        (crosses ? ogmct_max((double)solved->slices / binning, 1) : 1);
        bool is_fourier = !crosses && ogmct_projector_kind_for(calibration) == OGMCT_FOURIER;
        tried.view_step = tried.binning == 1 ? 1 : (size_t)ogmct_max(views / size, 1);
        double work = effort * voxels *
                      ogmct_max(views / (double)tried.view_step / (is_fourier ? FOURIER_GAIN : 1),
                                STEP_IN_VIEWS);
        if (work <= MOST_WORK || (tried.binning + 1) * own > MOST_BINNING ||
            solved->columns < (tried.binning + 1) * LEAST_SIZE)
            return tried;
    }
}
