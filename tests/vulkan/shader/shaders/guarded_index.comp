#version 450
#extension GL_GOOGLE_include_directive : require
#include "words.glsl"

const uint SIZE = 32;
layout(local_size_x = SIZE) in;

shared uint shared_words[SIZE];

void main()
{
    uint lane = gl_LocalInvocationIndex, index = inputs[lane], private_words[SIZE];
    for (uint i = 0; i < SIZE; i++)
        private_words[i] = i;
    shared_words[lane] = 10 * lane;
    barrier();
    if (index < SIZE) {
        private_words[index] += lane;
        shared_words[index] += private_words[index];
        outputs[index] = inputs[SIZE + index];
        atomicAdd(outputs[index], shared_words[index]);
    }
}
