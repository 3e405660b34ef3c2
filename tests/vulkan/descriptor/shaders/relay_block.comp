#version 450

layout(local_size_x = 8) in;
layout(binding = 0) uniform Block { uvec4 words[2]; };
layout(binding = 1) buffer Outputs { uint outputs[]; };
layout(push_constant) uniform Pushed { uint addend; };

void main()
{
    uint i = gl_LocalInvocationIndex;
    outputs[i] = words[i / 4][i % 4] + addend;
}
