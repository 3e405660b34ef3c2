/*
 * Linear light to an 8-bit sRGB code. Transfers and shaders both evaluate exactly this, in binary32:
 *
 *     x     = min(max(x, 0), 1)                        a NaN gives 0
 *     curve = srgb_curve[0]
 *     curve = fma(curve, sqrt(x), srgb_curve[i])       for i = 1 to 5
 *     code  = round_to_even(x < SRGB_TOE_END ? x * SRGB_TOE_SLOPE : curve)
 *
 * The polynomial is the minimax fit to 255 * (1.055 * x^(1/2.4) - 0.055), with an error below 0.083. So a code is
 * within 0.59 of the exact value, and each entry of srgb_to_linear gives its own index back.
 */
#pragma once

#define SRGB_TOE_END 0.0031308F
#define SRGB_TOE_SLOPE 3294.6F /* 255 * 12.92 */
#define SRGB_CURVE_TERMS 6

static const float srgb_curve[SRGB_CURVE_TERMS] = {131.91281F,   -414.034033F, 518.052062F,
                                                   -357.697709F, 387.077384F,  -10.2279432F};
