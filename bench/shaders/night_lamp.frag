#version 450
#extension GL_GOOGLE_include_directive : require
#include "night.glsl"

layout(location = 0) flat in vec4 centre_and_reach;
layout(location = 1) flat in vec3 lamp_color;
layout(location = 0) out vec4 light;

void main()
{
    Surface surface = stored_surface();
    vec3 to_lamp = centre_and_reach.xyz - surface.position;
    float away = length(to_lamp);
    light = vec4(0);
    if (away < centre_and_reach.w) {
        float falloff = (1 - smoothstep(0.4, 1, away / centre_and_reach.w)) * 2 / (away * away + 0.1);
        light.rgb = lamp_color * falloff * reflectance(surface, normalize(view.eye - surface.position), to_lamp / away);
    }
}
