#version 450
#extension GL_GOOGLE_include_directive : require
#include "flood.glsl"

layout(constant_id = 0) const int LENGTH = 1;

// A strip that goes to and fro over the first pixels of the first row, in a target of 32 x 32.
void main()
{
    gl_Position = vec4(vec2(gl_VertexIndex % 2 * LENGTH, 0.5) / 16 - 1, depth_of(gl_InstanceIndex), 1);
    fill_ballast(gl_InstanceIndex);
}
