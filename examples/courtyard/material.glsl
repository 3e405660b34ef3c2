// The surface of an object at this fragment. Needs lighting.glsl.
#include "object.glsl"

layout(set = 1, binding = 0) uniform sampler2D color_map;
layout(set = 1, binding = 1) uniform sampler2D normal_and_roughness_map;

layout(location = 0) in vec3 world_position;
layout(location = 1) in vec3 world_normal;
layout(location = 2) in vec2 texture_uv;

// The meshes have no tangents, so the texture's axes come from screen-space derivatives.
vec3 bend_normal(vec3 normal, vec3 bump)
{
    mat2x3 duals = mat2x3(cross(normal, dFdy(world_position)), cross(dFdx(world_position), normal));
    mat2x3 axes = duals * transpose(mat2(dFdx(texture_uv), dFdy(texture_uv)));
    float longest = max(max(dot(axes[0], axes[0]), dot(axes[1], axes[1])), 1e-30);
    return normalize(axes * bump.xy * inversesqrt(longest) + normal * bump.z);
}

Surface object_surface()
{
    vec4 detail = texture(normal_and_roughness_map, texture_uv);
    vec3 normal = bend_normal(normalize(world_normal), 2 * detail.xyz - 1);
    return Surface(world_position, normal, texture(color_map, texture_uv).rgb * object.tint, detail.a, object.metalness);
}
