#version 450
#extension GL_GOOGLE_include_directive : require
#include "marks.glsl"

layout(location = 0) in vec4 position;

void main()
{
    gl_Position = position;
    gl_PointSize = 1 + gl_VertexIndex;
    leave_marks(gl_VertexIndex, 0, gl_PointSize);
}
