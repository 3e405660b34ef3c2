#version 450
#extension GL_GOOGLE_include_directive : require
#include "vertex.glsl"

void main()
{
    gl_Position = position;
    gl_PointSize = 256 * position.z;
    value = color;
}
