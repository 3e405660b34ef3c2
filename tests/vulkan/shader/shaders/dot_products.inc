/*
 * All six instructions, on `count` components of `bits` bits from the words x and y. sx, sy and uy are those vectors in
 * GLSL, signed and unsigned, and `call` adds the last operand of the packed forms.
 */
#define DOTS(call, sx, ux, sy, uy, bits, count, width) \
    INTEGER(call(OpSDot##width, sx, sy), sign_extend(dot(x, true, y, true, bits, count), width)) \
    INTEGER(call(OpUDot##width, ux, uy), zero_extend(dot(x, false, y, false, bits, count), width)) \
    INTEGER(call(OpSUDot##width, sx, uy), sign_extend(dot(x, true, y, false, bits, count), width))

/* Only the last addition may overflow in these, so their results are wide enough for the products. */
#define SATURATING_DOTS(call, sx, ux, sy, uy, bits, count, width, sum) \
    INTEGER(call(OpSDotAccSat, sx, sy, int##width##_t(sum)), \
            saturated_sum(dot(x, true, y, true, bits, count), sum, true, width)) \
    INTEGER(call(OpUDotAccSat, ux, uy, uint##width##_t(sum)), \
            saturated_sum(dot(x, false, y, false, bits, count), sum, false, width)) \
    INTEGER(call(OpSUDotAccSat, sx, uy, int##width##_t(sum)), \
            saturated_sum(dot(x, true, y, false, bits, count), sum, true, width))

DOTS(PACKED, int(x), uint(x), int(y), uint(y), 8, 4, 32)
DOTS(VECTORS, i8vec4(x8), x8, i8vec4(y8), y8, 8, 4, 32)
DOTS(VECTORS, i8vec4(x8), x8, i8vec4(y8), y8, 8, 4, 8)
DOTS(VECTORS, i16vec3(x16), x16.xyz, i16vec3(y16), y16.xyz, 16, 3, 32)
DOTS(VECTORS, i16vec4(x16), x16, i16vec4(y16), y16, 16, 4, 64)
DOTS(VECTORS, ivec2(x32), x32, ivec2(y32), y32, 32, 2, 32)
DOTS(VECTORS, ivec2(x32), x32, ivec2(y32), y32, 32, 2, 64)
SATURATING_DOTS(PACKED_SUM, int(x), uint(x), int(y), uint(y), 8, 4, 32, sum32)
SATURATING_DOTS(VECTORS_SUM, i8vec4(x8), x8, i8vec4(y8), y8, 8, 4, 32, sum32)
SATURATING_DOTS(VECTORS_SUM, i16vec4(x16), x16, i16vec4(y16), y16, 16, 4, 64, sum64)
