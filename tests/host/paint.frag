#version 450

layout(constant_id = 0) const uint VARIANT = 0;
layout(binding = 0) uniform sampler2D picture;
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

void main()
{
    color = unpackUnorm4x8(packUnorm4x8(texture(picture, uv)) ^ VARIANT);
}
