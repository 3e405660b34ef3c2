#version 460
#extension GL_GOOGLE_include_directive : require
#include "search.glsl"

layout(location = 0) out vec4 color;

// The target is 32 pixels wide.
void main()
{
    search(uint(gl_FragCoord.y) * 32 + uint(gl_FragCoord.x));
    color = vec4(1);
}
