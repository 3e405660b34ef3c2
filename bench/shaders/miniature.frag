#version 450
#extension GL_GOOGLE_include_directive : require
#include "courtyard/tone_map.glsl"
// A narrow band of focus, a glow, colour fringes and a vignette.

layout(binding = 0) uniform sampler2D sharp;
layout(binding = 1) uniform sampler2D blurred;

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

void main()
{
    vec2 outwards = uv - 0.5, fringe = 0.002 * outwards;
    vec3 focused = vec3(texture(sharp, uv - fringe).r, texture(sharp, uv).g, texture(sharp, uv + fringe).b);
    vec3 soft = texture(blurred, uv).rgb;
    vec3 light = mix(focused, soft, smoothstep(0.12, 0.3, abs(uv.y - 0.55))) + 0.1 * soft;
    color = vec4(tone_map(light * (1 - 1.5 * dot(outwards, outwards))), 1);
}
