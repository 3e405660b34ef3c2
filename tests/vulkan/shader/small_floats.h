/* A model of the floats that are narrower than 32 bits, worked out from their fields in doubles. */
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

struct small_float {
    unsigned bits, mantissa_bits;
    uint32_t largest, nan; /* codes. The one after the largest is the infinity, unless it is the NaN. */
};

static const struct small_float half_format = {16, 10, 0x7bff, 0x7e00}, bfloat16_format = {16, 7, 0x7f7f, 0x7fc0},
                                e4m3_format = {8, 3, 0x7e, 0x7f}, e5m2_format = {8, 2, 0x7b, 0x7e};

/* The value of a code without its sign, as if there were no largest. */
static inline double small_float_size(const struct small_float *format, uint32_t code)
{
    int bias = (1 << (format->bits - format->mantissa_bits - 2)) - 1;
    int exponent = (int)(code >> format->mantissa_bits);
    double fraction = ldexp(code % (1U << format->mantissa_bits), -(int)format->mantissa_bits);
    return exponent ? ldexp(1 + fraction, exponent - bias) : ldexp(fraction, 1 - bias);
}

static inline float small_float_value(const struct small_float *format, uint32_t code)
{
    uint32_t sign = 1U << (format->bits - 1), size = code % sign;
    if (size > format->largest + 1 || size == format->nan)
        return NAN;
    float value = size > format->largest ? INFINITY : (float)small_float_size(format, size);
    return code & sign ? -value : value;
}

/* Searches for the nearest code, and takes the even one of two. */
static inline uint32_t small_float_code(const struct small_float *format, double value, bool saturates)
{
    uint32_t low = 0, high = format->largest + !saturates;
    while (low < high) {
        uint32_t code = (low + high) / 2;
        double midpoint = (small_float_size(format, code) + small_float_size(format, code + 1)) / 2;
        if (fabs(value) > midpoint || (fabs(value) == midpoint && code % 2))
            low = code + 1;
        else
            high = code;
    }
    return isnan(value) || low == format->nan ? format->nan : low | (signbit(value) ? 1U << (format->bits - 1) : 0);
}

static inline float float_in_word(uint32_t word)
{
    float value;
    memcpy(&value, &word, sizeof value);
    return value;
}

static inline uint32_t canonical_word(float value)
{
    uint32_t word;
    memcpy(&word, &value, sizeof word);
    return isnan(value) ? 0x7fc00000 : word;
}
