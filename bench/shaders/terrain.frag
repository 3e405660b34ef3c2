#version 450
#extension GL_GOOGLE_include_directive : require
#include "terrain.glsl"

layout(binding = 1) uniform sampler2D grain;
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 0) out vec4 color;

const vec3 WATER = vec3(0.16, 0.33, 0.46), GRASS = vec3(0.3, 0.46, 0.2), ROCK = vec3(0.48, 0.42, 0.37), SNOW = vec3(1);
const vec3 TO_SUN = vec3(-0.64, 0.6, 0.48);

void main()
{
    vec3 up = normalize(normal);
    float height = position.y / PEAK, roughness = texture(grain, 24 * position.xz).r;
    vec3 ground = mix(ROCK, GRASS, smoothstep(0.6, 0.85, up.y)) * (0.6 + 0.8 * roughness);
    ground = mix(ground, SNOW, smoothstep(0.65, 0.75, height + 0.25 * roughness));
    ground = mix(WATER, ground, smoothstep(0.005, 0.015, height));
    vec3 lit = ground * (0.35 * sky.rgb + 0.85 * max(dot(up, TO_SUN), 0));
    color = vec4(mix(lit, sky.rgb, smoothstep(0.2, 1, distance(position, eye.xyz))), 1);
}
