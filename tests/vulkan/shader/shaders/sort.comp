#version 450
#extension GL_GOOGLE_include_directive : require
#include "words.glsl"
// A bitonic sort of each workgroup's values.

const uint SIZE = 128;
layout(local_size_x = SIZE) in;

shared uint values[SIZE];

void order_pair(uint low, uint high, bool rising)
{
    uint a = values[low], b = values[high];
    if (a > b == rising) {
        values[low] = b;
        values[high] = a;
    }
}

void main()
{
    uint index = gl_LocalInvocationIndex;
    values[index] = inputs[gl_GlobalInvocationID.x];
    barrier();
    for (uint run = 2; run <= SIZE; run *= 2) {
        for (uint gap = run / 2; gap > 0; gap /= 2) {
            if ((index & gap) == 0)
                order_pair(index, index + gap, (index & run) == 0);
            barrier();
        }
    }
    outputs[gl_GlobalInvocationID.x] = values[index];
}
