#version 450

layout(local_size_x = 16) in;
layout(binding = 0) uniform writeonly image2D to;

void main()
{
    imageStore(to, ivec2(gl_GlobalInvocationID.xy), vec4(0.216, 0, 1, 0.2));
}
