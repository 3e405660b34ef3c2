#version 450
#extension GL_EXT_multiview : require
// Covers the viewport, except for a quarter of its width for each view before this one.

layout(location = 0) out vec4 value;

void main()
{
    gl_Position = vec4(4 * (gl_VertexIndex & 1) - 1 + 0.5 * gl_ViewIndex, 4 * (gl_VertexIndex >> 1) - 1, 0, 1);
    value = vec4(gl_ViewIndex, 0, 0, 1);
}
