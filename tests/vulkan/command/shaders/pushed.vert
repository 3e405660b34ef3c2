#version 450
#extension GL_GOOGLE_include_directive : require
#include "vertex.glsl"

layout(push_constant) uniform Constants { vec4 shift; };

void main()
{
    gl_Position = position + shift;
    value = color;
}
