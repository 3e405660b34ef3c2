#version 450
#extension GL_GOOGLE_include_directive : require
#define DIRECTION out
#include "varying_widths.glsl"

void main()
{
    vec2 corner = vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) * 2;
    gl_Position = vec4(2 * corner - 1, 0, 1);
    smooth_halves = f16vec2(8 * corner);
    int n = gl_VertexIndex + 1;
    shorts = i16vec2(-300 * n, 200 * n);
    last_short = uint16_t(60000 * n);
    doubles = dvec3(n, 2 * n, 1e12lf * n + 5);
    mixed.matrix = mat2(n, 2, 3, 4 * n);
    for (int i = 0; i < 2; i++)
        mixed.words[(n + i) & 1] = uint64_t(9 + i) << 40;
}
