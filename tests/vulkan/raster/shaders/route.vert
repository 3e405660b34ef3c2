#version 450
#extension GL_GOOGLE_include_directive : require
#extension GL_ARB_shader_viewport_layer_array : require
#include "vertex.glsl"

void main()
{
    gl_Position = position;
    gl_ViewportIndex = int(color.r);
    gl_Layer = int(color.g);
}
