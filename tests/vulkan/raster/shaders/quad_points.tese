#version 450

layout(quads, equal_spacing, point_mode) in;

void main()
{
    gl_Position = vec4(0.97 * gl_TessCoord.xy - 0.49, 0, 1);
    gl_PointSize = 1;
}
