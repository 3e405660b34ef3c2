#version 450
#extension GL_EXT_nonuniform_qualifier : require

layout(local_size_x = 32) in;
layout(constant_id = 0) const bool DIVERGES = false;

layout(binding = 0) buffer Results { uint results[][8]; };
layout(binding = 1) uniform Uniforms { uint word; } uniforms[];
layout(binding = 2) uniform usamplerBuffer uniform_texels[];
layout(binding = 3, r32ui) uniform uimageBuffer storage_texels[];
layout(binding = 4, r32ui) uniform uimage2D storage_images[];
layout(binding = 5) uniform usampler2D combined[];
layout(binding = 6) uniform utexture2D textures[];
layout(binding = 7) uniform sampler samplers[];
layout(binding = 8) buffer Storage { uint word, visits; } storage[];

#define AS_IT_IS(value) value

// The lookup outside the image finds the border, which tells what sampler was used.
#define READ_ALL(qualified) \
    results[i] = uint[](uniforms[qualified(k)].word, texelFetch(uniform_texels[qualified(k)], 0).x, \
                        imageLoad(storage_texels[qualified(k)], 0).x, imageLoad(storage_images[qualified(k)], ivec2(0)).x, \
                        textureLod(combined[qualified(k)], vec2(0.5), 0).x, \
                        textureLod(qualified(usampler2D(textures[qualified(k)], samplers[0])), vec2(0.5), 0).x, \
                        textureLod(qualified(usampler2D(textures[0], samplers[qualified(k)])), vec2(2), 0).x, \
                        storage[qualified(k)].word); \
    atomicAdd(storage[qualified(k)].visits, 1)

void main()
{
    uint i = gl_GlobalInvocationID.x;
    uint k = (DIVERGES ? i * 7 / 4 : gl_WorkGroupID.x) % 3;
    if (DIVERGES) {
        READ_ALL(nonuniformEXT);
    } else {
        READ_ALL(AS_IT_IS);
    }
}
