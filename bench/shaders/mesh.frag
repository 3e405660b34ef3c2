#version 450

layout(location = 0) in vec3 eye_position;
layout(location = 1) in vec3 eye_normal;
layout(location = 0) out vec4 color;

vec3 blinn_phong(vec3 normal, vec3 lamp)
{
    vec3 to_lamp = normalize(lamp - eye_position), halfway = normalize(to_lamp - normalize(eye_position));
    return vec3(0.45, 0.78, 0.62) * max(dot(normal, to_lamp), 0) + 0.5 * pow(max(dot(normal, halfway), 0), 48);
}

void main()
{
    vec3 normal = normalize(eye_normal);
    vec3 key = blinn_phong(normal, vec3(-3, 4, 1)), fill = blinn_phong(normal, vec3(5, -2, -2));
    color = vec4(0.06 + key * vec3(1, 0.95, 0.85) + fill * vec3(0.2, 0.25, 0.45), 1);
}
