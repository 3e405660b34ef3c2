/*
 * Vector types, named by element and count. C's operators work on them lane by lane, and a comparison gives a mask with
 * -1 or 0 in each lane. The types that end in xN fill a register of the instruction set that the file is built for, or
 * two where registers have 128 bits.
 */
#pragma once

#include "util/macros.h"

#ifdef __AVX512F__
#define SIMD_LANES 16
#define SIMD_FOR_ISA(name) name##_x16
#else
#define SIMD_LANES 8
#define SIMD_FOR_ISA(name) name##_x8
#endif

typedef float f32xN __attribute__((vector_size(4 * SIMD_LANES)));
typedef int32_t i32xN __attribute__((vector_size(4 * SIMD_LANES)));
typedef uint32_t u32xN __attribute__((vector_size(4 * SIMD_LANES)));

/* The vector size of code that has the same width on every instruction set. */
#define VECTOR_BYTES 32
#define VECTOR_LANES 8

/* Loads and stores through these types need no alignment. */
#define VECTOR_OF(type, count) type __attribute__((vector_size(sizeof(type) * (count)), aligned(1), may_alias))
typedef VECTOR_OF(float, 4) f32x4;
typedef VECTOR_OF(float, 8) f32x8;
typedef VECTOR_OF(double, 2) f64x2;
typedef VECTOR_OF(double, 4) f64x4;
typedef VECTOR_OF(int32_t, 4) i32x4;
typedef VECTOR_OF(int32_t, 8) i32x8;
typedef VECTOR_OF(uint32_t, 4) u32x4;
typedef VECTOR_OF(uint32_t, 8) u32x8;
typedef VECTOR_OF(uint64_t, 2) u64x2;
typedef VECTOR_OF(uint64_t, 4) u64x4;
typedef VECTOR_OF(uint16_t, 4) u16x4;
typedef VECTOR_OF(uint16_t, 8) u16x8;
typedef VECTOR_OF(uint16_t, 16) u16x16;
typedef VECTOR_OF(uint8_t, 8) u8x8;
typedef VECTOR_OF(uint8_t, 16) u8x16;
typedef VECTOR_OF(uint8_t, 32) u8x32;
