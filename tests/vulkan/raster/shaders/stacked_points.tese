#version 450

layout(triangles, equal_spacing, point_mode) in;
layout(location = 0) out vec4 value;

void main()
{
    gl_Position = vec4(0, 0, 0, 1);
    gl_PointSize = 1;
    value = vec4(gl_TessCoord, 1);
}
