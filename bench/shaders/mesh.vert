#version 450

layout(push_constant) uniform Camera { mat4 model_to_eye, eye_to_clip; };

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 0) out vec3 eye_position;
layout(location = 1) out vec3 eye_normal;

void main()
{
    eye_position = (model_to_eye * vec4(position, 1)).xyz;
    eye_normal = mat3(model_to_eye) * normal;
    gl_Position = eye_to_clip * vec4(eye_position, 1);
}
