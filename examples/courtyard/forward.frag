#version 450
#extension GL_GOOGLE_include_directive : require
#include "view.glsl"
#include "lighting.glsl"
#include "material.glsl"
#include "tone_map.glsl"

layout(location = 0) out vec4 color;

void main()
{
    color = vec4(tone_map(daylight(object_surface())), 1);
}
