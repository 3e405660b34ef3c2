#version 450
#extension GL_GOOGLE_include_directive : require
#include "matrices.glsl"
// Each matrix has an area of its own, in which rows or columns are STRIDE words apart.

const uint STRIDE = 68, AREA = 64 * STRIDE;
const uint TYPES = VARIANT & 0xff;
const bool IS_LARGE = (VARIANT & 0x100) != 0;
const int LAYOUT = int(VARIANT >> 9);
const uint M = IS_LARGE ? 32 : 16, N = IS_LARGE ? 48 : 16, K = IS_LARGE ? 64 : 16;

#define PRODUCT(number, a_type, b_type, sum_type, flags)                    \
    if (TYPES == number) {                                                  \
        MATRIX(a_type, M, K, A) a;                                          \
        MATRIX(b_type, K, N, B) b;                                          \
        MATRIX(sum_type, M, N, Accumulator) c;                              \
        coopMatLoad(a, inputs, 0, STRIDE, LAYOUT);                          \
        coopMatLoad(b, inputs, AREA, STRIDE, LAYOUT);                       \
        coopMatLoad(c, inputs, 2 * AREA, STRIDE, LAYOUT);                   \
        c = coopMatMulAdd(a, b, c, flags);                                  \
        coopMatStore(c, outputs, 0, STRIDE, LAYOUT);                        \
    }

void main()
{
    if (gl_SubgroupID != 1)
        return;
    PRODUCT(0, float16_t, float16_t, float, 0)
    PRODUCT(1, float16_t, float16_t, float16_t, 0)
    PRODUCT(2, float, float, float, 0)
    PRODUCT(3, bfloat16_t, bfloat16_t, float, 0)
    PRODUCT(4, bfloat16_t, bfloat16_t, bfloat16_t, 0)
    PRODUCT(5, floate4m3_t, floate4m3_t, float, 0)
    PRODUCT(6, floate4m3_t, floate4m3_t, float16_t, 0)
    PRODUCT(7, floate5m2_t, floate5m2_t, float, 0)
    PRODUCT(8, floate5m2_t, floate5m2_t, float16_t, 0)
    PRODUCT(9, int8_t, int8_t, int, 0)
    PRODUCT(10, uint8_t, uint8_t, uint, 0)
    PRODUCT(11, int8_t, int8_t, int, gl_MatrixOperandsSaturatingAccumulation)
    PRODUCT(12, uint8_t, uint8_t, uint, gl_MatrixOperandsSaturatingAccumulation)
    PRODUCT(13, uint8_t, int8_t, int, 0)
    PRODUCT(14, int8_t, uint8_t, int, 0)
}
