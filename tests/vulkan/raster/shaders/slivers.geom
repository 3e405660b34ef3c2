#version 450
#extension GL_GOOGLE_include_directive : require
#include "flood.glsl"

layout(triangles, invocations = 2) in;
layout(triangle_strip, max_vertices = 3) out;

void main()
{
    for (int corner = 0; corner < 3; corner++) {
        gl_Position = gl_in[corner].gl_Position;
        gl_Layer = gl_InvocationID;
        fill_ballast(gl_PrimitiveIDIn);
        EmitVertex();
    }
}
