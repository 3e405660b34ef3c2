#version 450
// A tent filter of 3 x 3 bilinear taps. The result is expanded, so that what was nearly white becomes very bright.

layout(binding = 0) uniform sampler2D source;

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 light;

vec3 row(vec2 centre, vec2 spacing)
{
    return 0.5 * texture(source, centre).rgb + 0.25 * texture(source, centre - vec2(spacing.x, 0)).rgb +
           0.25 * texture(source, centre + vec2(spacing.x, 0)).rgb;
}

void main()
{
    vec2 spacing = 0.7 / textureSize(source, 0), down = vec2(0, spacing.y);
    vec3 color = 0.5 * row(uv, spacing) + 0.25 * (row(uv - down, spacing) + row(uv + down, spacing));
    light = vec4(color / (1.6 - 1.3 * color), 1);
}
