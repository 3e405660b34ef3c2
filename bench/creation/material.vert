#version 450
#extension GL_GOOGLE_include_directive : require
#include "courtyard/object.glsl"
#include "courtyard/view.glsl"
#include "features.glsl"

const uint SKINNING = 4, WIND = 5;

layout(set = 0, binding = 2) uniform Skeleton { mat4 bones[4]; };

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 uv;
layout(location = 0) out vec3 world_position;
layout(location = 1) out vec3 world_normal;
layout(location = 2) out vec2 texture_uv;

void main()
{
    mat4 placement = object.placement;
    if (has(SKINNING)) {
        float along = 2.99 * uv.y, share = fract(along);
        placement *= bones[int(along)] * (1 - share) + bones[int(along) + 1] * share;
    }
    world_position = (placement * vec4(position, 1)).xyz;
    if (has(WIND))
        world_position.xz += 0.08 * vec2(sin(5 * world_position.y), cos(3 * world_position.y));
    world_normal = normalize(mat3(placement) * normal);
    texture_uv = uv * object.texture_repeats;
    gl_Position = view.world_to_clip * vec4(world_position, 1);
}
