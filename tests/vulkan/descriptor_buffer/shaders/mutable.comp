#version 460

layout(local_size_x = 1) in;
layout(constant_id = 0) const bool HAS_COMBINED = false;
layout(binding = 0) buffer Results { uint results[]; };
layout(binding = 1) uniform Uniforms { uint word; } uniforms[4];
layout(binding = 1) uniform texture2D pictures[4];
layout(binding = 1) uniform sampler samplers[4];
layout(binding = 1) uniform sampler2D combined[4];

void main()
{
    results[0] = uniforms[2].word;
    results[1] = packUnorm4x8(textureLod(sampler2D(pictures[0], samplers[1]), vec2(0.5), 0));
    results[2] = packUnorm4x8(textureLod(sampler2D(pictures[0], samplers[1]), vec2(2), 0));
    if (HAS_COMBINED)
        results[3] = packUnorm4x8(textureLod(combined[3], vec2(2), 0));
}
