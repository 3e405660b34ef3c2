#version 460

layout(local_size_x = 1) in;
layout(set = 0, binding = 0) buffer Results { uint results[]; };
layout(set = 1, binding = 0) uniform sampler repeating;
layout(set = 1, binding = 1) uniform sampler white_border;
layout(set = 2, binding = 0) uniform texture2D picture;

void main()
{
    results[0] = packUnorm4x8(textureLod(sampler2D(picture, repeating), vec2(2.5), 0));
    results[1] = packUnorm4x8(textureLod(sampler2D(picture, white_border), vec2(2.5), 0));
}
