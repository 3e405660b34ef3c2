#version 450

layout(local_size_x = 64) in;
layout(constant_id = 0) const uint VARIANT = 0;
layout(binding = 0) buffer Values { uint values[]; };

void main()
{
    uint x = gl_GlobalInvocationID.x;
    for (uint i = 0; i < 500; i++)
        x = (x ^ x >> 7) + i + VARIANT;
    values[gl_GlobalInvocationID.x] = x;
}
