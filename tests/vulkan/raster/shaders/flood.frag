#version 450
#extension GL_GOOGLE_include_directive : require
#define READS_BALLAST
#include "flood.glsl"

layout(location = 0) flat in vec4 ballast[BALLAST];
layout(location = 0) out vec4 color;

// Gives 1 if the record is whole, and belongs to the position.
void main()
{
    bool is_right = gl_FragCoord.z == depth_of(int(ballast[0].x));
    for (int i = 0; i < BALLAST; i++)
        is_right = is_right && ballast[i] == vec4(ballast[0].x + i);
    color = vec4(is_right);
}
