#version 450
#extension GL_GOOGLE_include_directive : require
#include "words.glsl"

layout(local_size_x = 32) in;

uint add_rounds(uint sum, uint lane)
{
    for (uint j = 0; j < inputs[1] + lane % 3; j++)
        sum += j + lane + (sum >> 31);
    return sum;
}

void main()
{
    uint lane = gl_LocalInvocationIndex, sum = 0;
    if (VARIANT == 0)
        sum = add_rounds(sum, lane);
    else
        for (uint i = 0; i < inputs[0]; i++)
            sum = add_rounds(sum, lane);
    outputs[lane] = sum;
}
