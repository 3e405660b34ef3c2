#version 450

layout(local_size_x = 64) in;
layout(binding = 0) buffer Results { uvec4 results[]; };
layout(binding = 1) uniform Uniforms { uvec4 uniform_words[64]; };
layout(binding = 2) buffer Storage { uint words[]; };
layout(binding = 3) buffer Counters { uint counters[]; };

void main()
{
    uint i = gl_LocalInvocationIndex, scattered = i * 37 % 64;
    results[i] = uvec4(uniform_words[i].w, words[i], words[scattered], words[i << 20]);
    barrier();
    words[scattered] = scattered;
    atomicAdd(counters[i], 1);
}
