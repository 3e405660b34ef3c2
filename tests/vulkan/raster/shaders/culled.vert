#version 450
#extension GL_GOOGLE_include_directive : require
#include "vertex.glsl"

out float gl_CullDistance[1];
out float gl_ClipDistance[1];

void main()
{
    gl_Position = position;
    gl_CullDistance[0] = color.r;
    gl_ClipDistance[0] = color.g;
}
