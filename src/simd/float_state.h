/*
 * Access to the vector unit's control and status registers, which govern rounding, traps and denormals. Unlike simd.h,
 * this file can be used in code that must run on any CPU of the architecture.
 *
 * The plain state is the one that the driver computes in: round to nearest even, with all traps masked.
 */
#pragma once

#include "util/macros.h"

#ifdef __aarch64__

/* FPCR has 27 bits. The five flags of FPSR for the exceptions of IEEE 754 go above them. */
enum { ARM_CONTROL_BITS = 27, ARM_FLUSH_TO_ZERO = 1 << 24 };

static inline uint32_t simd_get_float_state(void)
{
    uint64_t control, status;
    __asm__ volatile("mrs %0, fpcr; mrs %1, fpsr" : "=r"(control), "=r"(status));
    return (uint32_t)(control | status << ARM_CONTROL_BITS);
}

static inline void simd_set_float_state(uint32_t state)
{
    uint64_t control = state & low_bits(ARM_CONTROL_BITS), status = state >> ARM_CONTROL_BITS;
    __asm__ volatile("msr fpcr, %0; msr fpsr, %1" : : "r"(control), "r"(status) : "memory");
}

static inline uint32_t simd_plain_float_state(bool flushes_denormals)
{
    return flushes_denormals ? ARM_FLUSH_TO_ZERO : 0;
}

#else

#include <xmmintrin.h>

static inline uint32_t simd_get_float_state(void)
{
    return _mm_getcsr();
}

static inline void simd_set_float_state(uint32_t state)
{
    _mm_setcsr(state);
}

static inline uint32_t simd_plain_float_state(bool flushes_denormals)
{
    return _MM_MASK_MASK | (flushes_denormals ? _MM_FLUSH_ZERO_ON : 0);
}

#endif
