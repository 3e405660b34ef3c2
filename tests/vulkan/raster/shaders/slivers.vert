#version 450
#extension GL_GOOGLE_include_directive : require
#include "flood.glsl"

layout(constant_id = 0) const int SIZE = 1;

// The triangles take turns at the quarters of the target. Each is a needle along the diagonal of its quarter.
void main()
{
    int number = gl_VertexIndex / 3;
    const vec2 corners[] = {vec2(0.25, 0.625), vec2(0.625, 0.125), vec2(SIZE / 2 - 1, SIZE / 2 - 1.25)};
    vec2 pixel = SIZE / 2 * vec2(number & 1, number >> 1 & 1) + corners[gl_VertexIndex % 3];
    gl_Position = vec4(pixel * 2 / SIZE - 1, depth_of(number), 1);
    fill_ballast(number);
}
