/* ASTC's integer sequences: values of a range that need not be a power of two, and their unquantisation. */
#pragma once

#include "image/codec/bits.h"

/* Ranges are numbered by size: 0 holds two values, 1 three, and the last 256. Weights use the first twelve. */
#define ASTC_RANGE_COUNT 21
#define ASTC_SMALLEST_COLOR_RANGE 4

/* Values are decoded in groups of up to five, and the last group is written whole, so arrays need this much more. */
#define ASTC_SEQUENCE_SLACK 4

/* How many bits a sequence of `count` values takes. */
unsigned astc_sequence_bits(unsigned range, unsigned count);

/* These read from the low end of `stream`, and give endpoint values from 0 to 255 and weights from 0 to 64. */
void astc_read_colors(uint128 stream, unsigned range, unsigned count, uint8_t *values);
void astc_read_weights(uint128 stream, unsigned range, unsigned count, uint8_t *weights);
