#version 450

layout(push_constant) uniform Camera { mat4 world_to_clip; };

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 uv;
layout(location = 0) out vec2 brick_uv;
layout(location = 1) out vec3 to_near_lamp; // in the frame of the texture
layout(location = 2) out vec3 to_far_lamp;

void main()
{
    vec3 along = normalize(vec3(position.z, 0, -position.x));
    mat3 frame = mat3(along, cross(normal, along), normal);
    brick_uv = uv * vec2(40, 4);
    to_near_lamp = (vec3(1.3, 0.3, 8.9) - position) * frame;
    to_far_lamp = (vec3(5.2, 0, 7.2) - position) * frame;
    gl_Position = world_to_clip * vec4(position, 1);
}
