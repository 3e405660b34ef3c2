#version 450
#extension GL_EXT_shader_explicit_arithmetic_types : require
#extension GL_EXT_shader_atomic_float : require

layout(local_size_x = 1) in;

layout(binding = 0) readonly buffer Inputs {
    double wide_nan, wide_infinity;
    float quiet, signalling, infinity, zero;
    float16_t half_nan, half_infinity;
};

layout(binding = 1) buffer Outputs {
    double made_wide[4], moved_wide;
    float made[8], sums[2], moved[4];
    uint bits[2], pairs[2];
    float16_t made_half[3], moved_half;
};

void main()
{
    made_wide[0] = wide_infinity * zero;
    made_wide[1] = wide_nan + 1;
    made_wide[2] = double(quiet);
    made_wide[3] = packDouble2x32(unpackDouble2x32(wide_nan * 2));
    moved_wide = wide_nan;

    made[0] = infinity * zero;
    made[1] = zero / zero;
    made[2] = sqrt(-infinity);
    made[3] = quiet + signalling;
    made[4] = fma(signalling, zero, quiet);
    made[5] = float(wide_nan);
    made[6] = float(half_nan);
    made[7] = zero == 0 ? quiet * 2 : signalling;

    sums[0] = infinity;
    atomicAdd(sums[0], -infinity);
    sums[1] = quiet;
    atomicAdd(sums[1], 1);

    moved[0] = quiet;
    moved[1] = signalling;
    moved[2] = zero == 0 ? signalling : quiet * 2;
    atomicExchange(moved[3], quiet);

    bits[0] = floatBitsToUint(quiet * 2) + 1;
    bits[1] = floatBitsToUint(signalling) + 1;
    pairs[0] = packHalf2x16(vec2(infinity * zero, quiet));
    pairs[1] = packFloat2x16(f16vec2(half_nan * half_infinity, half_nan));

    made_half[0] = half_infinity * float16_t(zero);
    made_half[1] = half_nan + half_infinity;
    made_half[2] = float16_t(signalling);
    moved_half = half_nan;
}
