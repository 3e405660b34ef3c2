#version 450
// Word 2i is 3i + VARIANT. Word 2i + 1 comes from floating-point work, in which code generators could differ.
layout(constant_id = 0) const uint VARIANT = 0;
layout(binding = 0) buffer Outputs { uint outputs[]; };
layout(local_size_x = 32) in;

void main()
{
    uint index = gl_GlobalInvocationID.x;
    float x = 0.37 * index;
    for (uint i = 0; i < index; i++)
        x = sin(x) * exp(0.1 * x) + inversesqrt(1 + x * x);
    outputs[2 * index] = 3 * index + VARIANT;
    outputs[2 * index + 1] = floatBitsToUint(x);
}
