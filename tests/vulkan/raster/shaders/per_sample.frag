#version 450

layout(location = 0) sample in vec4 value;
layout(location = 0) out vec4 color;

void main()
{
    color = vec4(value.xy, gl_SampleID + gl_SamplePosition.x, gl_SamplePosition.y);
}
