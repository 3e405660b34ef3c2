#version 450
#extension GL_GOOGLE_include_directive : require
#include "vertex.glsl"

layout(location = 2) in vec2 shift;

void main()
{
    gl_Position = position + vec4(shift, 0, 0);
    value = color + vec4(gl_InstanceIndex & 255, gl_InstanceIndex >> 8, gl_VertexIndex, 0) / 255;
}
