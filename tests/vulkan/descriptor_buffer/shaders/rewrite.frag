#version 460

layout(binding = 0) buffer Results { uint count, results[]; };
layout(binding = 1) uniform sampler2D picture;
layout(binding = 2) readonly buffer Source { uint source[]; };
layout(binding = 3) writeonly buffer Target { uint target[]; };

/* Every other draw samples the picture, and those between replace its descriptor. */
void main()
{
    if (count++ % 2 == 0) {
        results[count / 2] = packUnorm4x8(textureLod(picture, vec2(0.5), 0));
    } else {
        for (int i = 0; i < target.length(); i++)
            target[i] = source[(count / 2 - 1) * target.length() + i];
    }
}
