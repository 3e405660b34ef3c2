#version 450
#extension GL_GOOGLE_include_directive : require
#include "marks.glsl"

layout(points) in;
layout(points, max_vertices = 1) out;

void main()
{
    gl_Position = gl_in[0].gl_Position;
    gl_PointSize = gl_in[0].gl_PointSize + 1;
    leave_marks(gl_PrimitiveIDIn, 3, gl_PointSize);
    EmitVertex();
}
