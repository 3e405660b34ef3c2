#version 450

layout(binding = 0) uniform sampler2D source;

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

void main()
{
    vec2 texel = 1.0 / textureSize(source, 0);
    color = vec4(0);
    for (int tap = 0; tap < 4; tap++)
        color += texture(source, uv + (2 * vec2(tap & 1, tap >> 1) - 1) * texel) / 4;
}
