#version 450
#extension GL_EXT_scalar_block_layout : require
#extension GL_EXT_buffer_reference : require
// Writes four words of a partly resident buffer in one of several ways, and notes what it then reads there.
layout(local_size_x = 64) in;
layout(constant_id = 0) const uint VARIANT = 0;
const uint BY_DESCRIPTOR = 0, BY_ADDRESS = 1, BY_ATOMICS = 2, BY_TEXELS = 3;

// The first word puts a vector across the edge of each block.
layout(binding = 0, scalar) volatile buffer Sparse { uint first; uvec4 vectors[]; } bound;
layout(binding = 1, r32ui) volatile uniform uimageBuffer texels;
layout(binding = 2, scalar) buffer Seen { uint first; uvec4 vectors[]; } seen;
layout(buffer_reference, scalar, buffer_reference_align = 4) volatile buffer Addressed { uint first; uvec4 vectors[]; };
layout(push_constant) uniform Constants { Addressed addressed; uint count; };

void main()
{
    uint i = gl_GlobalInvocationID.x;
    if (i >= count)
        return;
    uvec4 numbers = 4 * i + uvec4(1, 2, 3, 4);
    if (VARIANT == BY_DESCRIPTOR)
        bound.vectors[i] = numbers;
    if (VARIANT == BY_ADDRESS)
        addressed.vectors[i] = numbers;
    for (int j = 0; j < 4; j++) {
        if (VARIANT == BY_ATOMICS)
            atomicExchange(bound.vectors[i][j], numbers[j]);
        if (VARIANT == BY_TEXELS && j < 2)
            imageStore(texels, int(numbers[j]), uvec4(numbers[j]));
        if (VARIANT == BY_TEXELS && j >= 2)
            imageAtomicExchange(texels, int(numbers[j]), numbers[j]);
    }
    memoryBarrier();
    seen.vectors[i] = bound.vectors[i];
}
