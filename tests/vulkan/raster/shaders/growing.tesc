#version 450
#extension GL_GOOGLE_include_directive : require
#include "marks.glsl"

layout(vertices = 1) out;

void main()
{
    float size = gl_in[0].gl_PointSize + 1;
    gl_out[gl_InvocationID].gl_Position = gl_in[0].gl_Position;
    gl_out[gl_InvocationID].gl_PointSize = size;
    gl_TessLevelOuter[0] = gl_TessLevelOuter[1] = 1;
    leave_marks(gl_PrimitiveID, 1, size);
}
