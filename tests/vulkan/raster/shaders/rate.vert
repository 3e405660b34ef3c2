#version 450
#extension GL_EXT_fragment_shading_rate : require
#extension GL_GOOGLE_include_directive : require
#include "vertex.glsl"

void main()
{
    gl_Position = position;
    gl_PrimitiveShadingRateEXT = int(color.w);
    value = color;
}
