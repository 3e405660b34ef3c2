#version 450

layout(location = 0) flat in vec4 value;
layout(location = 0) out vec4 colors[4];

void main()
{
    for (int i = 0; i < 4; i++)
        colors[i] = (i + 1) * value;
}
