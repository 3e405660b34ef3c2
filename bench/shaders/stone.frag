#version 450

layout(binding = 0) uniform sampler2D grain;

layout(location = 0) in vec2 uv;
layout(location = 1) in vec4 tint;
layout(location = 0) out vec4 color;

void main()
{
    vec3 detail = 0.6 * texture(grain, uv).rgb + 0.4 * texture(grain, 3.7 * uv).gbr;
    vec3 normal = normalize(vec3(4 * detail.rg - 2, 1));
    vec3 light = vec3(0.15);
    for (int i = 0; i < 4; i++) {
        vec3 to_lamp = normalize(vec3(cos(1.7 * i), sin(1.7 * i), 1) - vec3(uv, 0));
        light += 0.25 * max(dot(normal, to_lamp), 0) + 0.2 * pow(max(dot(normal, normalize(to_lamp + vec3(0, 0, 1))), 0), 32);
    }
    color = vec4(tint.rgb * light * (0.6 + detail.b), 1);
}
