/* The pattern of TUFF_DEBUG=poison. */
#pragma once

#include "util/macros.h"

/* Opaque magenta as RGBA8 or BGRA8, a NaN as a float, and far out of range as an index. */
#define POISON_WORD UINT32_C(0xFFFF00FF)

static inline void poison_bytes(void *start, size_t size)
{
    uint8_t *bytes = start;
    for (size_t i = 0; i < size; i++)
        bytes[i] = (uint8_t)(POISON_WORD >> i % 4 * 8);
}
