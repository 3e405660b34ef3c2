#version 450
#extension GL_GOOGLE_include_directive : require
#include "object.glsl"
#include "view.glsl"

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 uv;
layout(location = 0) out vec3 world_position;
layout(location = 1) out vec3 world_normal;
layout(location = 2) out vec2 texture_uv;

void main()
{
    // The axes are perpendicular, so dividing by their squared lengths gives the inverse transpose.
    mat3 axes = mat3(object.placement);
    vec3 squared_scale = vec3(dot(axes[0], axes[0]), dot(axes[1], axes[1]), dot(axes[2], axes[2]));
    world_normal = normalize(axes * (normal / squared_scale));
    world_position = (object.placement * vec4(position, 1)).xyz;
    texture_uv = uv * object.texture_repeats;
    gl_Position = view.world_to_clip * vec4(world_position, 1);
}
