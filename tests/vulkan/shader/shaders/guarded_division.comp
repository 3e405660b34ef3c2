#version 450
#extension GL_GOOGLE_include_directive : require
#include "words.glsl"

layout(local_size_x = 32) in;

void main()
{
    uint lane = gl_LocalInvocationIndex, a = inputs[2 * lane], b = inputs[2 * lane + 1], result = 1;
    if (int(b) > 0)
        result = a / b + 100 * (int(a) / int(b)) + 100 * (a % b) + 10000 * (int(a) % int(b));
    outputs[lane] = result;
}
