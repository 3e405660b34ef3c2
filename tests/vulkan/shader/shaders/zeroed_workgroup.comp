#version 450
#extension GL_GOOGLE_include_directive : require
#extension GL_EXT_null_initializer : require
#include "words.glsl"

layout(local_size_x = 64) in;

shared struct { uint count; uvec2 words[100]; } zeroed = {};

// Each workgroup leaves its memory dirty for the next.
void main()
{
    uint i = gl_LocalInvocationIndex, input_word = inputs[gl_GlobalInvocationID.x];
    zeroed.words[i + 36].y += input_word;
    atomicAdd(zeroed.count, 1);
    barrier();
    outputs[gl_GlobalInvocationID.x] = zeroed.words[99 - i].y + zeroed.count;
}
