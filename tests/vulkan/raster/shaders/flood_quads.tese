#version 450
#extension GL_GOOGLE_include_directive : require
#include "flood.glsl"

layout(quads) in;
layout(binding = 0) buffer Runs { uint runs[]; };

// Each patch covers the viewport.
void main()
{
    int number = int(gl_in[0].gl_Position.x);
    gl_Position = vec4(2 * gl_TessCoord.xy - 1, depth_of(number), 1);
    fill_ballast(number);
    atomicAdd(runs[2], 1);
}
