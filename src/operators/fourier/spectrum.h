/* The spectrum of a complex slice, oversampled on a square grid and folded.
 *
 * The square has eight symmetries, and a set of points that has them too needs its places and
 * weights worked out only for an eighth. So the folded grid has a bunch in the cell (a, b): the
 * real and then the imaginary parts at (a, b) and its next three quarter turns, and at (-b, -a) and
 * its next three. Frequency a runs along x, and b along y. */
#ifndef OGMCT_OPERATORS_FOURIER_SPECTRUM_H
#define OGMCT_OPERATORS_FOURIER_SPECTRUM_H

#include "base/fft.h"
#include "geometry/geometry.h"

/* Points lie within `radius` of the origin, at no negative a, and at b no lower than -aside. Both
 * are in cycles for each pixel. */
typedef struct {
    double radius, aside;
} ogmct_spectral_reach;

typedef struct {
    const ogmct_geometry *geometry;
    size_t period; /* cells */
    ogmct_spectral_reach most;
    ogmct_transform transform;
} ogmct_spectrum;

/* It has no transform yet. */
ogmct_spectrum ogmct_lay_out_spectrum(const ogmct_geometry *geometry, ogmct_spectral_reach most);

/* In floats. The folded grid has a line for each a, and the others are its working memory. Each
 * starts on a cache line. */
size_t ogmct_folded_stride(const ogmct_spectrum *spectrum);
size_t ogmct_folded_size(const ogmct_spectrum *spectrum);
size_t ogmct_folded_origin(const ogmct_spectrum *spectrum);
size_t ogmct_spectrum_room(const ogmct_spectrum *spectrum);

/* A slice, which is multiplied by exp(i chirp r²) on the way, at r pixels from the axis. The
 * spectrum's origin is the pixel at half the width and half the height. */
typedef struct {
    float *parts[2]; /* the real and the imaginary */
    double chirp;
    ogmct_spectral_reach reach;
    float *folded, *room;
} ogmct_complex_slice;

void ogmct_take_spectrum(const ogmct_spectrum *spectrum, ogmct_complex_slice slice);

/* Its transpose: after the first, points are spread onto the grid. The second overwrites the slice.
 */
void ogmct_clear_spectrum(const ogmct_spectrum *spectrum, ogmct_complex_slice slice);
void ogmct_invert_spectrum(const ogmct_spectrum *spectrum, ogmct_complex_slice slice);

#endif
