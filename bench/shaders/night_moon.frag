#version 450
#extension GL_GOOGLE_include_directive : require
#include "night.glsl"

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 light;

const vec3 MOONLIGHT = vec3(0.14, 0.2, 0.42), NIGHT_SKY = vec3(0.006, 0.01, 0.04);

void main()
{
    light = vec4(NIGHT_SKY * (0.2 + 3 * uv.y), 1);
    if (subpassLoad(depths).r < 1) {
        Surface surface = stored_surface();
        vec3 to_eye = view.eye - surface.position;
        vec3 lit = MOONLIGHT * (reflectance(surface, normalize(to_eye), view.to_sun) + 0.04 * surface.color);
        light.rgb = mix(lit, light.rgb, smoothstep(10, 50, length(to_eye)));
    }
}
