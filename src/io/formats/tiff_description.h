/* What ImageJ, tifffile and OME say of a stack in a TIFF's ImageDescription. */
#ifndef OGMCT_IO_FORMATS_TIFF_DESCRIPTION_H
#define OGMCT_IO_FORMATS_TIFF_DESCRIPTION_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    const char *writer; /* NULL if it is none of the three */
    /* All the images, their channels, and how many stacks each channel has; 1 if nothing is said.
     */
    size_t images, channels, outer;
    bool is_contiguous; /* the others follow the first image, with or without directories */
    bool is_truncated;  /* they do so without */
    bool spans_files, has_several_stacks;
    double scale, offset; /* a stored integer n stands for offset + scale × n */
    bool has_curve;       /* or for some other function of n */
    bool is_hounsfield;
    double aspect; /* a pixel's height over its width */
} ogmct_tiff_description;

/* For a page of that many pixels. */
ogmct_tiff_description ogmct_tiff_describe(const char *text, size_t pixels);

#endif
