#version 450
#extension GL_KHR_shader_subgroup_arithmetic : require
#extension GL_KHR_shader_subgroup_ballot : require
#extension GL_KHR_shader_subgroup_clustered : require
#extension GL_KHR_shader_subgroup_quad : require
#extension GL_KHR_shader_subgroup_shuffle_relative : require
#extension GL_KHR_shader_subgroup_vote : require

layout(local_size_x = 32) in;
layout(binding = 0) buffer Values { vec2 values[]; };

void main()
{
    vec2 x = values[gl_SubgroupInvocationID];
    do {
        uvec4 votes = subgroupBallot(x.x > 0) & gl_SubgroupLtMask;
        x += subgroupClusteredMax(x, 4) + subgroupShuffleUp(x, subgroupBallotFindLSB(votes));
        x *= subgroupElect() ? subgroupExclusiveAdd(x) : subgroupQuadSwapDiagonal(x);
        x.y -= subgroupBallotInclusiveBitCount(votes) + subgroupBroadcastFirst(x.x);
    } while (!subgroupAllEqual(x));
    values[gl_SubgroupID] = x;
}
