#version 450

layout(binding = 0) uniform sampler2D before;
layout(location = 0) flat in vec4 value;
layout(location = 0) out vec4 color;

void main()
{
    color = texelFetch(before, ivec2(gl_FragCoord.xy), 0) / 2 + value;
}
