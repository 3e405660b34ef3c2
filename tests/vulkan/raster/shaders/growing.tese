#version 450
#extension GL_GOOGLE_include_directive : require
#include "marks.glsl"

layout(isolines, point_mode) in;

// The two ends of the one line lie half the viewport apart.
void main()
{
    gl_Position = gl_in[0].gl_Position + vec4(0, gl_TessCoord.x, 0, 0);
    gl_PointSize = gl_in[0].gl_PointSize + 1;
    leave_marks(gl_PrimitiveID, 2, gl_PointSize);
}
