/* ASTC's integer sequences: values of a range that need not be a power of two, and their unquantisation. */
#pragma once

#include "image/codec/bits.h"

/* Ranges are numbered by size: 0 holds two values, 1 three, and the last 256. Weights use the first twelve. */
#define ASTC_RANGE_COUNT 21
#define ASTC_SMALLEST_COLOR_RANGE 4

/* Values come in groups, and the last group is written whole. */
#define ASTC_SEQUENCE_SLACK 4

unsigned astc_sequence_bits(unsigned range, unsigned count);

/* Endpoint values from 0 to 255, and weights from 0 to 64, from the low end of `stream`. */
void astc_read_colors(uint128 stream, unsigned range, unsigned count, uint8_t *values);
void astc_read_weights(uint128 stream, unsigned range, unsigned count, uint8_t *weights);
