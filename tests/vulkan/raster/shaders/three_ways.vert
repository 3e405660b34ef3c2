#version 450
#extension GL_GOOGLE_include_directive : require
#include "vertex.glsl"

layout(location = 1) noperspective out vec3 on_screen;
layout(location = 2) flat out vec2 provoked;
out float gl_CullDistance[1];

// The second instance has a negative cull distance at every second vertex, which culls no line or triangle of a list.
void main()
{
    gl_Position = position;
    gl_PointSize = 1 + 9 * color.a;
    gl_CullDistance[0] = (gl_InstanceIndex & gl_VertexIndex & 1) != 0 ? -1 : 1;
    value = color;
    on_screen = color.gbr;
    provoked = color.ab;
}
