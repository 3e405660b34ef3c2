#version 450
#extension GL_ARB_shader_viewport_layer_array : require

layout(triangles) in;
layout(location = 0) in vec4 values[];

void main()
{
    gl_Position = mat3x4(gl_in[0].gl_Position, gl_in[1].gl_Position, gl_in[2].gl_Position) * gl_TessCoord;
    gl_ViewportIndex = int(values[0].r);
    gl_Layer = int(values[0].g);
}
