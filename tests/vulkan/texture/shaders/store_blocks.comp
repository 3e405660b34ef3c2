#version 450

layout(local_size_x = 1) in;

layout(binding = 0) readonly buffer Blocks { uvec2 blocks[]; };
layout(binding = 1, rg32ui) writeonly uniform uimage2D image;

void main()
{
    uvec2 at = gl_GlobalInvocationID.xy;
    imageStore(image, ivec2(at), uvec4(blocks[at.y * gl_NumWorkGroups.x + at.x], 0, 0));
}
