#version 450

struct Building {
    vec3 centre, half_size, color;
};

layout(push_constant) uniform Camera { mat4 world_to_clip; };
layout(binding = 1) readonly buffer Buildings { Building buildings[]; };

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 0) out vec2 uv;
layout(location = 1) out vec4 tint;

void main()
{
    Building building = buildings[gl_InstanceIndex];
    vec3 offset = position * building.half_size;
    bool is_wall = normal.y == 0;
    uv = is_wall ? vec2(offset.x + offset.z, offset.y) / 2 : vec2(0);
    tint = vec4(building.color * (0.62 + 0.4 * dot(normal, vec3(-0.35, 0.8, 0.5))), 1);
    gl_Position = world_to_clip * vec4(building.centre + offset, 1);
}
