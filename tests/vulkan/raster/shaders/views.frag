#version 450
#extension GL_EXT_multiview : require

layout(location = 0) flat in vec4 value;
layout(location = 0) out vec4 color;

void main()
{
    color = value + vec4(0, gl_ViewIndex, 0, 0);
}
