#version 450

layout(push_constant) uniform Inputs { float quiet, signalling, infinity, zero; };
layout(location = 0) out vec4 color;

void main()
{
    color = vec4(infinity * zero, quiet + 1, quiet, signalling);
}
