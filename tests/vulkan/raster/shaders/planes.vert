#version 450
#extension GL_GOOGLE_include_directive : require
#include "vertex.glsl"

out float gl_ClipDistance[4];

void main()
{
    gl_Position = position;
    for (int i = 0; i < 4; i++)
        gl_ClipDistance[i] = color[i];
    value = vec4(0.2, 0.4, 0, 0.4);
}
