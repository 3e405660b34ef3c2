#version 450
// One direction of a Gaussian blur of 13 texels. Each tap but the middle one lies between two texels.

layout(constant_id = 0) const uint IS_VERTICAL = 0;
layout(binding = 0) uniform sampler2D source;

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

vec4 both_sides(float texels)
{
    vec2 offset = texels * vec2(1 - IS_VERTICAL, IS_VERTICAL) / textureSize(source, 0);
    return texture(source, uv - offset) + texture(source, uv + offset);
}

void main()
{
    color = 0.137 * texture(source, uv) + 0.239 * both_sides(1.458) + 0.139 * both_sides(3.404) +
            0.0535 * both_sides(5.352);
}
