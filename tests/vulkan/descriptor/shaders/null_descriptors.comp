#version 450

layout(binding = 0) buffer Results { uvec4 results[]; };
layout(binding = 1) uniform Uniforms { uvec4 uniform_words; };
layout(binding = 2) buffer Storage { uvec4 storage_words[]; };
layout(binding = 3) uniform usamplerBuffer uniform_texels;
layout(binding = 4, r32ui) uniform uimageBuffer storage_texels;
layout(binding = 5, r32ui) uniform uimage2D storage_image;
layout(binding = 6) uniform usampler2D combined;

// Stores come first, and must be lost. The alpha of a null image may be 0 or 1.
void main()
{
    storage_words[0] = uvec4(7);
    imageStore(storage_texels, 0, uvec4(7));
    imageStore(storage_image, ivec2(0), uvec4(7));
    results[0] = uniform_words;
    results[1] = storage_words[1];
    results[2] = uvec4(texelFetch(uniform_texels, 0).xyz, textureSize(uniform_texels));
    results[3] = uvec4(imageLoad(storage_texels, 0).xyz, imageSize(storage_texels));
    results[4] = uvec4(imageLoad(storage_image, ivec2(0)).xyz, imageSize(storage_image).y);
    results[5] = uvec4(textureLod(combined, vec2(0.5), 0).xyz, textureQueryLevels(combined));
    results[6] = uvec4(texelFetch(combined, ivec2(0), 0).xy, textureSize(combined, 0));
    results[7] = uvec4(storage_words.length(), textureGather(combined, vec2(0.5)).xyz);
}
