#version 450
#extension GL_GOOGLE_include_directive : require
#include "courtyard/view.glsl"
#include "courtyard/lighting.glsl"
#include "courtyard/material.glsl"
#include "courtyard/tone_map.glsl"
#include "features.glsl"

const uint NORMAL_MAP = 0, DAYLIGHT = 1, LAMPS = 2, CUT_OUT = 3;

layout(location = 0) out vec4 color;

vec3 lamplight(Surface surface)
{
    vec3 light = vec3(0), to_eye = normalize(view.eye - surface.position);
    for (int lamp = 0; lamp < 6; lamp++) {
        vec3 to_lamp = vec3(3 * cos(lamp), 2, 3 * sin(lamp)) - surface.position;
        light += 12 * reflectance(surface, to_eye, normalize(to_lamp)) / dot(to_lamp, to_lamp);
    }
    return light;
}

void main()
{
    vec4 base = texture(color_map, texture_uv);
    Surface surface = Surface(world_position, normalize(world_normal), base.rgb * object.tint, 0.5, object.metalness);
    if (has(NORMAL_MAP))
        surface = object_surface();
    if (has(CUT_OUT) && base.a < 0.45)
        discard;
    vec3 light = has(DAYLIGHT) ? daylight(surface) : surface.color * (0.3 + 0.2 * surface.normal.y);
    if (has(LAMPS))
        light += lamplight(surface);
    color = vec4(tone_map(light), base.a);
}
