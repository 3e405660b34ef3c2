// Reads back what g_buffer.frag stored.
#include "courtyard/view.glsl"
#include "courtyard/lighting.glsl"

layout(set = 1, binding = 0) uniform sampler2D colors_and_metalness;
layout(set = 1, binding = 1) uniform sampler2D normals_and_roughness;
layout(set = 1, binding = 2) uniform sampler2D depths;

vec3 pixel_ray()
{
    return view_ray(gl_FragCoord.xy / textureSize(depths, 0));
}

float stored_depth()
{
    return texelFetch(depths, ivec2(gl_FragCoord.xy), 0).r;
}

vec3 stored_position(float depth)
{
    // Solves clip.z = depth * clip.w along the ray. At the eye, clip.w is 0.
    vec4 start = view.world_to_clip * vec4(view.eye, 1), heading = view.world_to_clip * vec4(pixel_ray(), 0);
    return view.eye + pixel_ray() * start.z / (depth * heading.w - heading.z);
}

Surface stored_surface(vec3 position)
{
    vec4 color = texelFetch(colors_and_metalness, ivec2(gl_FragCoord.xy), 0);
    vec4 normal = texelFetch(normals_and_roughness, ivec2(gl_FragCoord.xy), 0);
    return Surface(position, normal.xyz, color.rgb, normal.a, color.a);
}
