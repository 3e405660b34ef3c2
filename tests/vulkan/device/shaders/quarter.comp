#version 450
#extension GL_GOOGLE_include_directive : require
#include "words.glsl"

layout(local_size_x = 4) in;

void main()
{
    uint lane = gl_LocalInvocationIndex;
    outputs[lane] = floatBitsToUint(0.25 * uintBitsToFloat(inputs[lane]));
}
