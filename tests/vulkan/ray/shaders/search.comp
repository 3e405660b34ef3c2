#version 460
#extension GL_GOOGLE_include_directive : require
#include "search.glsl"

layout(local_size_x = 32) in;

void main()
{
    if (gl_GlobalInvocationID.x < rays.length())
        search(gl_GlobalInvocationID.x);
}
