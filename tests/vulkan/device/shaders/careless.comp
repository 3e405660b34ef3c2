#version 450
#extension GL_GOOGLE_include_directive : require
#include "words.glsl"

layout(local_size_x = 32) in;

shared uint table[32];

void main()
{
    uint lane = gl_LocalInvocationIndex, word;
    if (VARIANT == 0) {
        word = inputs[lane];
    } else {
        if (lane == 0)
            table[inputs[0]] = 7;
        barrier();
        word = table[lane];
    }
    if (gl_WorkGroupID.x == gl_NumWorkGroups.x - 1)
        outputs[lane] = word;
}
