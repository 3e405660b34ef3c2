#version 460

layout(local_size_x = 1) in;
layout(binding = 0) buffer Results { uint count, results[]; };
layout(binding = 1) uniform sampler2D picture;

void main()
{
    results[count++] = packUnorm4x8(textureLod(picture, vec2(0.5), 0));
}
