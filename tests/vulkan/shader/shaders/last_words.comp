#version 450
#extension GL_GOOGLE_include_directive : require
#include "words.glsl"

layout(local_size_x = 32) in;

void main()
{
    uint count = outputs.length(), index = count - 1 - gl_LocalInvocationIndex;
    outputs[index] = 3 * outputs[index] + count;
}
