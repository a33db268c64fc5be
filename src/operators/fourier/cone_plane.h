/* A fan's projection of a complex slice, in which a point at the depth d weighs (d / R)^(iμ).
 *
 * Let the ray at the fan angle γ pass the axis at s = R sin γ, and let t run along it. Then
 *
 *     ln(d / R) = ln cos γ + ½ ln(1 - r² / R²) + atanh(t / √(R² - s²)),
 *
 * but for the first term on a curved detector. That one is a phase for each column, and the second
 * is one for each pixel. The third is taken to be linear in t. It then only moves the spokes of a
 * parallel scan sideways, and the fan's rays are interpolated between that scan's. */
#ifndef OGMCT_OPERATORS_FOURIER_CONE_PLANE_H
#define OGMCT_OPERATORS_FOURIER_CONE_PLANE_H

#include "operators/fourier/spectrum.h"
#include "operators/fourier/turn.h"

typedef struct {
    size_t first; /* of the samples that a column is interpolated from */
    float taps[OGMCT_TAPS];
} ogmct_column_stencil;

typedef struct {
    const ogmct_geometry *geometry;
    const ogmct_kernel *kernel;
    double slope, chirp; /* of ln(d / R): for each pixel of t, and for each of r² */
    /* A spoke's sample n has n / period cycles for each pixel, and lies within the reach. */
    double period;
    size_t reach, length; /* the second is that of its transform */
    ogmct_spectrum spectrum;
    ogmct_turn turn;
    ogmct_transform transform;
    ogmct_window_table *window;
    ogmct_column_stencil *stencils;
    float *responses; /* for each sample: a column's, over the window's */
} ogmct_cone_plane;

/* For μ up to `highest`, and for `band` cycles in a pixel or a column. It borrows the geometry, and
 * has no tables yet. */
ogmct_cone_plane ogmct_lay_out_plane(const ogmct_geometry *geometry, double highest, double band);

/* The bytes of its tables, and the floats of working memory that each call takes. */
double ogmct_plane_bytes(const ogmct_cone_plane *plane);
size_t ogmct_plane_room(const ogmct_cone_plane *plane);

/* About how long a call takes, in the direct projector's voxels times views. */
double ogmct_plane_effort(const ogmct_cone_plane *plane);

/* The most by which taking the third term for linear errs in ln z. */
double ogmct_plane_slip(const ogmct_geometry *geometry);

/* On failure too, `plane` is to be released. */
bool ogmct_build_plane(ogmct_cone_plane *plane, const ogmct_kernel *kernel, float *room,
                       ogmct_error *error);
void ogmct_plane_release(ogmct_cone_plane *plane);

/* Each part has room for a slice and for a sinogram. Projecting turns the first into the second, in
 * pixels of length, and the transpose turns it back. Each column is multiplied by its gain. */
typedef struct {
    double frequency;
    float *parts[2]; /* the real and the imaginary */
    const float *gains;
    float *room; /* on a cache line */
} ogmct_mellin_plane;

void ogmct_project_plane(const ogmct_cone_plane *plane, ogmct_mellin_plane values);
void ogmct_back_project_plane(const ogmct_cone_plane *plane, ogmct_mellin_plane values);

#endif
