#version 450
#extension GL_GOOGLE_include_directive : require
#extension GL_NV_shader_subgroup_partitioned : require
#extension GL_EXT_shader_subgroup_extended_types_int64 : require
#include "table.glsl"

void main()
{
    invocation = gl_WorkGroupID.x * gl_WorkGroupSize.x + gl_SubgroupID * gl_SubgroupSize + gl_SubgroupInvocationID;
    if (operand(1) == 0)
        return;
    uint64_t x = operand(0);
    uvec4 members = subgroupPartitionNV(uint(x) & 3);
#include "partitions.inc"
}
