#version 450
#extension GL_EXT_multiview : require

layout(triangles) in;
layout(location = 0) in vec4 values[];
layout(location = 0) out vec4 value;

void main()
{
    gl_Position = mat3x4(gl_in[0].gl_Position, gl_in[1].gl_Position, gl_in[2].gl_Position) * gl_TessCoord;
    gl_Position.x += gl_ViewIndex / 8.0;
    value = values[0];
}
