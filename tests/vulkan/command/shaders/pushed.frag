#version 450

layout(push_constant) uniform Constants { layout(offset = 112) vec4 paint; };
layout(location = 0) flat in vec4 value;
layout(location = 0) out vec4 color;

void main()
{
    color = paint * value.a;
}
