#version 450

layout(location = 0) flat in vec4 value;
layout(location = 0) out uvec4 color;

void main()
{
    color = uvec4(round(255 * value));
}
