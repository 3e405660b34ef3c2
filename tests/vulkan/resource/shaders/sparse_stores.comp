#version 450
// Numbers the texels of an image from 1, by a store and an atomic.
layout(local_size_x = 16) in;
layout(binding = 0, r32ui) uniform uimage2DArray image;

void main()
{
    ivec3 size = imageSize(image), at = ivec3(gl_GlobalInvocationID);
    if (at.x >= size.x)
        return;
    imageStore(image, at, uvec4((at.z * size.y + at.y) * size.x + at.x));
    memoryBarrierImage();
    imageAtomicAdd(image, at, 1);
}
