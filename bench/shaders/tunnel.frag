#version 450

layout(binding = 0) uniform sampler2D color_map;
layout(binding = 1) uniform sampler2D bump_map; // the normal, and the height in alpha

layout(location = 0) in vec2 uv;
layout(location = 1) in vec3 to_near_lamp;
layout(location = 2) in vec3 to_far_lamp;
layout(location = 0) out vec4 color;

float irradiance(vec3 normal, vec3 to_lamp)
{
    return max(dot(normal, normalize(to_lamp)), 0) / (0.3 + dot(to_lamp, to_lamp));
}

void main()
{
    vec4 bump = texture(bump_map, uv);
    vec3 normal = normalize(2 * bump.xyz - 1 + 0.2 * (2 * texture(bump_map, 5.3 * uv.yx).xyz - 1));
    vec3 clay = texture(color_map, uv).rgb * (0.6 + 1.5 * texture(color_map, 0.25 * uv).g);
    vec3 light = vec3(2.2, 1.7, 1.1) * irradiance(normal, to_near_lamp);
    light += vec3(0.6, 3, 9) * irradiance(normal, to_far_lamp);
    color = vec4(clay * (light + 0.06 * bump.a), 1);
}
