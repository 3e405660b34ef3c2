#version 450

layout(constant_id = 0) const uint VARIANT = 0;
layout(push_constant) uniform Constants { uint sequence; float pushed; };
layout(location = 0) flat in vec4 value;
layout(location = 0) out vec4 color;

void main()
{
    color = vec4(value.x, pushed, sequence % 1021, VARIANT);
}
