#version 450
#extension GL_GOOGLE_include_directive : require
#include "words.glsl"

layout(local_size_x = 50) in;

void main()
{
    uint index = gl_GlobalInvocationID.x;
    outputs[index] = 5 * inputs[inputs.length() - 1 - index] + index;
}
