#version 450
#extension GL_GOOGLE_include_directive : require
#include "view.glsl"
#include "lighting.glsl"
#include "tone_map.glsl"

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

void main()
{
    color = vec4(tone_map(sky_light(normalize(view_ray(uv)))), 1);
}
