#version 450

layout(local_size_x = 16) in;
layout(binding = 0, r32ui) uniform uimage2DArray texels;
layout(binding = 1) buffer Outputs { uint outputs[]; };
layout(constant_id = 0) const bool READS = false;

// The lanes go through the image's last four texels, and on through its first twelve.
void main()
{
    ivec3 size = imageSize(texels);
    int lane = int(gl_LocalInvocationIndex);
    ivec3 place = lane < 4 ? size - ivec3(4 - lane, 1, 1) : ivec3(lane - 4, 0, 0);
    if (READS)
        outputs[lane] = imageLoad(texels, place).x;
    else
        imageStore(texels, place, uvec4(100 + lane));
}
