// Reads what g_buffer.frag wrote in an earlier subpass.
#include "courtyard/view.glsl"
#include "courtyard/lighting.glsl"

layout(input_attachment_index = 0, set = 1, binding = 0) uniform subpassInput colors_and_metalness;
layout(input_attachment_index = 1, set = 1, binding = 1) uniform subpassInput normals_and_roughness;
layout(input_attachment_index = 2, set = 1, binding = 2) uniform subpassInput depths;

const vec2 SCREEN_SIZE = vec2(1920, 1080); // as in scene.h

Surface stored_surface()
{
    // Solves clip.z = depth * clip.w along the ray. At the eye, clip.w is 0.
    vec3 ray = view_ray(gl_FragCoord.xy / SCREEN_SIZE);
    vec4 start = view.world_to_clip * vec4(view.eye, 1), heading = view.world_to_clip * vec4(ray, 0);
    vec3 position = view.eye + ray * start.z / (subpassLoad(depths).r * heading.w - heading.z);
    vec4 color = subpassLoad(colors_and_metalness), normal = subpassLoad(normals_and_roughness);
    return Surface(position, normal.xyz, color.rgb, normal.a, color.a);
}
