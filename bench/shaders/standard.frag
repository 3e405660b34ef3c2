#version 450
#extension GL_GOOGLE_include_directive : require
#include "courtyard/view.glsl"
#include "courtyard/lighting.glsl"
#include "courtyard/material.glsl"
#include "courtyard/tone_map.glsl"
// A material with every feature behind a run-time test. With its calls inlined, it samples in 60 places:
//
//     always   colour and normal 2, shadow 4, grain and stains 2, table 1
//     seldom   decals 12, moss 3
//     never    parallax 6, triplanar 6, lightmap 4, soft shadows 16, projectors 4

layout(set = 2, binding = 0) uniform Settings {
    vec4 decals[6];
    bool has_decals, has_moss, has_parallax, has_triplanar, has_lightmap, has_soft_shadows, has_projectors;
};
layout(set = 2, binding = 1) uniform sampler2D grain_map;
layout(set = 2, binding = 2) uniform sampler2D moss_map;
layout(set = 2, binding = 3) uniform sampler2D decal_map;
layout(set = 2, binding = 4) uniform sampler2D mirrored_share;
layout(set = 2, binding = 5) uniform sampler2D height_map;
layout(set = 2, binding = 6) uniform sampler2D lightmap;
layout(set = 2, binding = 7) uniform sampler2D projector_map;

layout(location = 0) out vec4 color;

// How the position changes from pixel to pixel, for sampling inside branches that vary.
vec3 across, down;

vec2 parallax_step(vec2 uv, vec2 slope)
{
    return mix(uv, texture_uv + slope * texture(height_map, uv).a, 0.5);
}

vec2 parallax_uv(vec3 to_eye)
{
    vec2 slope = 0.02 * to_eye.xz / max(to_eye.y, 0.2), uv = texture_uv;
    uv = parallax_step(parallax_step(parallax_step(uv, slope), slope), slope);
    return parallax_step(parallax_step(parallax_step(uv, slope), slope), slope);
}

vec4 triplanar(sampler2D map, Surface surface)
{
    vec3 weights = surface.normal * surface.normal, at = surface.position;
    return weights.x * texture(map, at.yz) + weights.y * texture(map, at.zx) + weights.z * texture(map, at.xy);
}

void add_decal(inout Surface surface, vec4 decal)
{
    vec2 offset = (surface.position.xz - decal.xy) / decal.z;
    if (dot(offset, offset) < 1 && surface.position.y < 0.01) {
        vec2 uv = 0.5 * offset + 0.5, uv_across = 0.5 * across.xz / decal.z, uv_down = 0.5 * down.xz / decal.z;
        vec4 paint = textureGrad(decal_map, uv, uv_across, uv_down);
        float cover = paint.a * smoothstep(0.25, 0.45, textureGrad(grain_map, uv, uv_across, uv_down).g);
        surface.color = mix(surface.color, paint.rgb * (0.4 + 0.38 * cos(decal.w + vec3(0, 2, 4))), cover);
        surface.roughness = mix(surface.roughness, 0.3, cover);
    }
}

vec3 moss_on(vec2 at, vec2 at_across, vec2 at_down)
{
    return textureGrad(moss_map, at, at_across, at_down).rgb;
}

void add_moss(inout Surface surface, float cover)
{
    vec3 weights = surface.normal * surface.normal, at = surface.position;
    vec3 moss = weights.x * moss_on(at.yz, across.yz, down.yz) + weights.y * moss_on(at.zx, across.zx, down.zx) +
                weights.z * moss_on(at.xy, across.xy, down.xy);
    surface.color = mix(surface.color, moss, cover);
    surface.roughness = mix(surface.roughness, 1, cover);
}

vec3 baked_light(vec2 uv)
{
    vec2 half_texel = 0.5 / textureSize(lightmap, 0), mirrored = vec2(-half_texel.x, half_texel.y);
    return (texture(lightmap, uv - half_texel) + texture(lightmap, uv + half_texel) +
            texture(lightmap, uv - mirrored) + texture(lightmap, uv + mirrored)).rgb / 4;
}

float shadow_ring(vec3 point, vec2 offset)
{
    vec3 one = vec3(offset, 0) / 2048, other = vec3(-one.y, one.x, 0);
    return textureLod(shadow_map, point + one, 0) + textureLod(shadow_map, point - one, 0) +
           textureLod(shadow_map, point + other, 0) + textureLod(shadow_map, point - other, 0);
}

float soft_shadow(Surface surface)
{
    vec3 point = (view.world_to_shadow * vec4(surface.position + 0.1 * surface.normal, 1)).xyz;
    point.xy = 0.5 * point.xy + 0.5;
    return (shadow_ring(point, vec2(3, 1)) + shadow_ring(point, vec2(4, 5)) + shadow_ring(point, vec2(9, 2)) +
            shadow_ring(point, vec2(7, 9))) / 16;
}

vec3 projected_light(Surface surface, vec3 to_eye, vec3 projector)
{
    vec3 to_light = projector - surface.position;
    vec4 slide = textureLod(projector_map, 0.5 + to_light.xz / to_light.y, 0);
    return 20 * slide.rgb * slide.a * reflectance(surface, to_eye, normalize(to_light)) / dot(to_light, to_light);
}

Surface weathered_surface(vec3 to_eye)
{
    Surface surface = object_surface();
    if (has_triplanar) {
        surface.color = object.tint * triplanar(color_map, surface).rgb;
        surface.roughness = triplanar(normal_and_roughness_map, surface).a;
    }
    vec2 uv = texture_uv;
    if (has_parallax)
        uv = parallax_uv(to_eye);
    float stain = texture(grain_map, 0.11 * (surface.position.xz + surface.position.y)).a;
    surface.color *= (0.75 + 0.5 * texture(grain_map, 2 * uv).r) * (1.25 - 0.7 * stain);
    if (has_decals) {
        add_decal(surface, decals[0]);
        add_decal(surface, decals[1]);
        add_decal(surface, decals[2]);
        add_decal(surface, decals[3]);
        add_decal(surface, decals[4]);
        add_decal(surface, decals[5]);
    }
    if (has_moss && object.metalness == 0 && stain > 0.6)
        add_moss(surface, smoothstep(0.6, 0.66, stain));
    return surface;
}

void main()
{
    across = dFdx(world_position);
    down = dFdy(world_position);
    vec3 to_eye = normalize(view.eye - world_position);
    Surface surface = weathered_surface(to_eye);
    vec3 light = daylight(surface);
    light *= textureLod(mirrored_share, vec2(dot(surface.normal, to_eye), surface.roughness), 0).r;
    if (has_lightmap)
        light += surface.color * baked_light(texture_uv / object.texture_repeats);
    if (has_soft_shadows)
        light *= 0.6 + 0.4 * soft_shadow(surface);
    if (has_projectors)
        light += projected_light(surface, to_eye, vec3(3, 5, 3)) + projected_light(surface, to_eye, vec3(-3, 5, 3)) +
                 projected_light(surface, to_eye, vec3(3, 5, -3)) + projected_light(surface, to_eye, vec3(-3, 5, -3));
    color = vec4(tone_map(light), 1);
}
