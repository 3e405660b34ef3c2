#version 450
#extension GL_GOOGLE_include_directive : require
#include "words.glsl"
// The barriers are in a function, under a condition and a loop count that differ between workgroups.

const uint SIZE = 100;
layout(local_size_x = SIZE) in;

shared uint board[SIZE];

uint neighbours(uint value)
{
    board[gl_LocalInvocationIndex] = value;
    barrier();
    uint result = board[(gl_LocalInvocationIndex + 37) % SIZE];
    barrier();
    return result;
}

void main()
{
    uint value = inputs[gl_GlobalInvocationID.x], kept = value >> 1;
    for (uint round = 0; round < gl_WorkGroupID.x % 5; round++)
        if ((inputs[gl_WorkGroupID.x * SIZE] >> round & 3) != 0)
            value = 3 * value + neighbours(value);
    outputs[gl_GlobalInvocationID.x] = value ^ kept;
}
