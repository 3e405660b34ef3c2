#version 450
#extension GL_GOOGLE_include_directive : require
#include "words.glsl"

layout(local_size_x = 64) in;

void main()
{
    float x = uintBitsToFloat(inputs[gl_GlobalInvocationID.x]);
    float results[] = {sin(x), cos(x), exp(x), log(x), exp2(x), log2(x), sqrt(x), inversesqrt(x), 1 / x, atan(x)};
    for (int i = 0; i < results.length(); i++)
        outputs[gl_GlobalInvocationID.x * results.length() + i] = floatBitsToUint(results[i]);
}
