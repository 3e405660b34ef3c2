#version 450
#extension GL_EXT_subgroup_uniform_control_flow : require
#extension GL_GOOGLE_include_directive : require
#extension GL_KHR_shader_subgroup_ballot : require
#include "words.glsl"

layout(local_size_x = 64) in;

// The lanes part in a loop and in a switch, and count who is there after each. The third word is the subgroup's size.
void main() [[subgroup_uniform_control_flow]]
{
    uint i = gl_GlobalInvocationID.x;
    uint x = inputs[i];
    for (uint turn = 0; turn < x % 7; turn++) {
        if ((x >> turn & 3) == 0)
            continue;
        if ((x >> turn & 15) == 5)
            break;
        outputs[4 * i + 3] += turn;
    }
    outputs[4 * i] = subgroupBallotBitCount(subgroupBallot(true));
    switch (x % 3) {
    case 0: outputs[4 * i + 3]++;
    case 1: outputs[4 * i + 3] *= 3; break;
    }
    outputs[4 * i + 1] = subgroupBallotBitCount(subgroupBallot(true));
    outputs[4 * i + 2] = gl_SubgroupSize;
}
