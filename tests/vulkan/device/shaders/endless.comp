#version 450
#extension GL_GOOGLE_include_directive : require
#include "words.glsl"

layout(local_size_x = 32) in;

void main()
{
    uint sum = 0;
    while (inputs[sum & 1] == 0)
        sum++;
    outputs[0] = sum;
}
