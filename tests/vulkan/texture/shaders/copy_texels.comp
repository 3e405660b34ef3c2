#version 450
#extension GL_EXT_shader_image_load_formatted : require

layout(local_size_x = 64) in;

// VARIANT / 3 is the way of access, and VARIANT % 3 the type: float, unsigned or signed.
layout(constant_id = 0) const uint VARIANT = 0;
layout(binding = 0) writeonly buffer Results { uvec4 results[]; };

// No image names its format. Element 0 of an array is read, and element 1 written.
layout(binding = 1) uniform image2D float_images[2];
layout(binding = 2) uniform uimage2D unsigned_images[2];
layout(binding = 3) uniform iimage2D signed_images[2];
layout(binding = 4) uniform imageBuffer float_buffers[2];
layout(binding = 5) uniform uimageBuffer unsigned_buffers[2];
layout(binding = 6) uniform iimageBuffer signed_buffers[2];
layout(binding = 7) uniform samplerBuffer float_texels;
layout(binding = 8) uniform usamplerBuffer unsigned_texels;
layout(binding = 9) uniform isamplerBuffer signed_texels;

#define COPY(images, at, to_bits) \
    results[i] = to_bits(imageLoad(images[0], at)); \
    imageStore(images[1], at, imageLoad(images[0], at)); \
    break

// The last result is the size instead.
#define FETCH(texels, to_bits) \
    results[i] = i < 63 ? to_bits(texelFetch(texels, i)) : uvec4(textureSize(texels)); \
    break

void main()
{
    int i = int(gl_GlobalInvocationID.x);
    ivec2 at = ivec2(i % 10, i / 10);
    switch (VARIANT) {
    case 0: COPY(float_images, at, floatBitsToUint);
    case 1: COPY(unsigned_images, at, uvec4);
    case 2: COPY(signed_images, at, uvec4);
    case 3: COPY(float_buffers, i, floatBitsToUint);
    case 4: COPY(unsigned_buffers, i, uvec4);
    case 5: COPY(signed_buffers, i, uvec4);
    case 6: FETCH(float_texels, floatBitsToUint);
    case 7: FETCH(unsigned_texels, uvec4);
    case 8: FETCH(signed_texels, uvec4);
    }
}
