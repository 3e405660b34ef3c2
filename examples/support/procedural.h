/* Repeatable randomness, and textures made from formulas. */
#pragma once

#include "support/resources.h"
#include "support/vectors.h"

uint32_t scramble(uint32_t value);

/* The next of a sequence. Any value of `*seed` starts a good one. */
uint32_t random_bits(uint32_t *seed);
float random_between(uint32_t *seed, float low, float high);

/* Cloud-like values from 0 to 1, with `cells` of the largest features in each unit of u and v, where it repeats. */
float fractal_noise(float u, float v, uint32_t cells);

/* A saturated colour, by turns around the colour wheel. */
vec4 rainbow(float hue);

uint32_t pack_unorm8(vec4 color);

/* Mipmapped. `paint` gives the stored values, so sRGB-encoded ones for an sRGB format. */
struct image texture_paint(VkFormat format, uint32_t size, vec4 (*paint)(float u, float v));
