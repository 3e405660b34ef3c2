/*
 * Access to the vector unit's control register, which governs rounding, traps and denormals. Unlike simd.h, this file
 * can be used in code that must run on any x86-64 CPU.
 */
#pragma once

#include <xmmintrin.h>

#include "util/macros.h"

static inline uint32_t simd_get_float_state(void)
{
    return _mm_getcsr();
}

static inline void simd_set_float_state(uint32_t state)
{
    _mm_setcsr(state);
}

/* The state that the driver computes in: round to nearest even, with all traps masked. */
static inline uint32_t simd_plain_float_state(bool flushes_denormals)
{
    return _MM_MASK_MASK | (flushes_denormals ? _MM_FLUSH_ZERO_ON : 0);
}
