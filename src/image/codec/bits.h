/* Little-endian words and bit fields at any alignment. */
#pragma once

#include "util/macros.h"

typedef unsigned __int128 uint128;

static inline uint32_t load_u32(const uint8_t *bytes)
{
    uint32_t word;
    memcpy(&word, bytes, sizeof word);
    return word;
}

static inline uint64_t load_u64(const uint8_t *bytes)
{
    uint64_t word;
    memcpy(&word, bytes, sizeof word);
    return word;
}

static inline uint128 load_u128(const uint8_t *bytes)
{
    return (uint128)load_u64(bytes + 8) << 64 | load_u64(bytes);
}

/* Extracts `count` bits, fewer than 32, starting at bit `first`. */
static inline uint32_t bit_field(uint64_t word, unsigned first, unsigned count)
{
    return (uint32_t)(word >> first) & ((1U << count) - 1);
}

/* Removes and returns the lowest `count` bits, fewer than 32. An exhausted stream gives zeros. */
static inline uint32_t take_bits(uint128 *stream, unsigned count)
{
    uint32_t field = bit_field((uint64_t)*stream, 0, count);
    *stream >>= count & 31;
    return field;
}

/* Widens a value by repeating its bits, so that all ones stay all ones. */
static inline uint32_t replicate_bits(uint32_t value, unsigned bits, unsigned wider_bits)
{
    uint32_t result = value << (wider_bits - bits);
    for (; bits < wider_bits; bits *= 2)
        result |= result >> bits;
    return result;
}
