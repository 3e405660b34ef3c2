#version 450
// The texture's colour, with VARIANT as the red byte.
layout(constant_id = 0) const uint VARIANT = 0;
layout(binding = 1) uniform sampler2D picture;
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

void main()
{
    color = vec4(VARIANT / 255.0, texture(picture, uv).gba);
}
