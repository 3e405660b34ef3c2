#version 450
#extension GL_ARB_shader_stencil_export : require

layout(location = 0) flat in vec4 value;
layout(location = 0) out vec4 color;

void main()
{
    color = value;
    gl_FragStencilRefARB = int(value.r);
}
