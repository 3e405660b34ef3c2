/* Numbers on which instruction sets, or arithmetic in software, are likely to differ. */
#pragma once

#include <math.h>

#include "util/macros.h"

static inline uint64_t next_random(uint64_t *state)
{
    *state = *state * 6364136223846793005 + 1442695040888963407;
    uint64_t mixed = (*state ^ *state >> 32) * 0xd6e8feb86659fd93;
    return mixed ^ mixed >> 32;
}

/*
 * The bits of a float of 32 or 64 bits. Long runs of equal digits make ties, and exponents gather around 1 and at both
 * ends, so zeros, denormals, infinities and both kinds of NaN are all common.
 */
static inline uint64_t hard_float(uint64_t *state, unsigned bits)
{
    unsigned digits = bits == 32 ? 23 : 52;
    uint64_t top = low_bits(bits - 1 - digits), choice = next_random(state), random = next_random(state);
    uint64_t bit = UINT64_C(1) << random % digits, other_bit = UINT64_C(1) << (random >> 8) % digits;
    const uint64_t fractions[] = {0, bit, bit | other_bit, bit - 1, -bit, -bit ^ other_bit, random, random};
    uint64_t spread = next_random(state);
    const uint64_t exponents[] = {0,
                                  top,
                                  spread % 3 + (spread & 4 ? 1 : top - 3),
                                  spread % top,
                                  top / 2 - 30 + spread % 64,
                                  top / 2 - 30 + spread % 64,
                                  top / 2 - 2 + spread % 4,
                                  top / 4 - spread % 32};
    return (choice >> 6 & 1) << (bits - 1) | exponents[choice & 7] << digits |
           (fractions[choice >> 3 & 7] & low_bits(digits));
}

/* By its definition, without any conversion of the CPU's. */
static inline float value_of_half(uint16_t half)
{
    int exponent = half >> 10 & 31, fraction = half & 1023;
    float magnitude = exponent == 31
                          ? float_from_bits(0x7f800000 | (fraction ? 0x400000 | (uint32_t)fraction << 13 : 0))
                          : ldexpf((float)(exponent ? 1024 + fraction : fraction), MAX(exponent, 1) - 25);
    return half >> 15 ? -magnitude : magnitude;
}
