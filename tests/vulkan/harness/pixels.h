/* Compares images with values in double precision. */
#pragma once

#include "harness.h"

#define LSB (1.0 / 255)

/* Allows only for expected values having passed through a float. */
#define EXACT 1e-7

typedef double color __attribute__((vector_size(32), aligned(8)));

/* Wide vectors are not passed by value without AVX, so conversions are macros. */
#define TO_COLOR(vector) __builtin_convertvector(vector, color)
#define UNPACK_COLOR(word) ((color){(word) & 255, (word) >> 8 & 255, (word) >> 16 & 255, (word) >> 24} * LSB)

/*
 * Checks a level of an RGBA8 (as stored), RGBA32F, D16, D24 or D32 image. Depth is compared with the first channel.
 * Layers follow each other, as further rows.
 * A NaN in the first channel stands for a pixel that the specification leaves open; only a few may be.
 */
void check_pixels(const struct image *image, uint32_t level, const color *expected, double tolerance);

/* Compares the stencil aspect with the first channel, unless that is a NaN. */
void check_stencil(const struct image *image, const color *expected);

color *colors_create(size_t count);
