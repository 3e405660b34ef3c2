#version 450

layout(binding = 0) uniform sampler2D light;
layout(binding = 1) uniform sampler2D bloom;
layout(binding = 2) readonly buffer Brightness { uint total; };

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

void main()
{
    vec3 exposed = (texture(light, uv).rgb + 0.12 * texture(bloom, uv).rgb) * (2.5e5 / total);
    color = vec4(sqrt(exposed / (1 + exposed)), 1);
}
