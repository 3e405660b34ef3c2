#version 450
#extension GL_KHR_shader_subgroup_arithmetic : require
#extension GL_KHR_shader_subgroup_ballot : require
#extension GL_KHR_shader_subgroup_shuffle : require
#extension GL_KHR_shader_subgroup_vote : require

layout(local_size_x = 64) in;

struct Results {
    uint size, elect, any, all, ballot, ballot_count, first, sum, maximum, inclusive_sum, exclusive_xor, shuffled;
};

layout(constant_id = 0) const bool DIVERGENT = false;
layout(binding = 0) readonly buffer Inputs { uint inputs[]; };
layout(binding = 1) writeonly buffer Outputs { Results outputs[]; };

void main()
{
    uint index = gl_WorkGroupID.x * gl_WorkGroupSize.x + gl_SubgroupID * gl_SubgroupSize + gl_SubgroupInvocationID;
    uint value = inputs[index];
    uint shuffled = subgroupShuffle(value, value % gl_SubgroupSize) + 3 * subgroupShuffleXor(value, 1);
    if (DIVERGENT && value % 3 == 0)
        return;
    outputs[index] = Results(gl_SubgroupSize, uint(subgroupElect()), uint(subgroupAny(value % 16 == 1)),
                             uint(subgroupAll(value % 16 != 2)), subgroupBallot(value % 2 == 1).x,
                             subgroupBallotBitCount(subgroupBallot(true)), subgroupBroadcastFirst(value),
                             subgroupAdd(value), subgroupMax(value), subgroupInclusiveAdd(value),
                             subgroupExclusiveXor(value), shuffled);
}
