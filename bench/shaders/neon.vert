#version 450

layout(push_constant) uniform Object {
    mat4 object_to_clip;
    vec4 color;
};

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 uv;
layout(location = 0) out vec4 tint_and_light;
layout(location = 1) out float along;

void main()
{
    tint_and_light = vec4(color.rgb, 0.5 + 0.5 * dot(normal, vec3(0.36, 0.8, 0.48)));
    along = 12 * uv.y;
    gl_Position = object_to_clip * vec4(position, 1);
}
