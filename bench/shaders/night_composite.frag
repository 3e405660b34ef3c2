#version 450
#extension GL_GOOGLE_include_directive : require
#include "courtyard/tone_map.glsl"

layout(input_attachment_index = 0, binding = 0) uniform subpassInput light;

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

void main()
{
    color = vec4(tone_map(subpassLoad(light).rgb * (1.2 - 1.6 * dot(uv - 0.5, uv - 0.5))), 1);
}
