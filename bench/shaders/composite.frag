#version 450
#extension GL_GOOGLE_include_directive : require
#include "courtyard/tone_map.glsl"

layout(binding = 0) uniform sampler2D light;
layout(binding = 1) uniform sampler2D bloom;

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

void main()
{
    color = vec4(tone_map(0.8 * texture(light, uv).rgb + 0.04 * texture(bloom, uv).rgb), 1);
}
