#version 450
#extension GL_KHR_shader_subgroup_arithmetic : require

/* No subgroup size above 4 divides this, so the last subgroup is not full. */
layout(local_size_x = 100) in;

layout(binding = 0) readonly buffer Inputs { uint inputs[]; };
layout(binding = 1) writeonly buffer Outputs { uvec4 outputs[]; };

shared uint sums[25];

void main()
{
    uint index = gl_WorkGroupID.x * gl_WorkGroupSize.x + gl_SubgroupID * gl_SubgroupSize + gl_SubgroupInvocationID;
    uint value = inputs[index];
    uint sum = subgroupAdd(value);
    if (subgroupElect())
        sums[gl_SubgroupID] = sum;
    barrier();
    uint of_next = sums[(gl_SubgroupID + 1) % gl_NumSubgroups];

    /* A loop that invocations leave in different rounds, around an array of their own. */
    uint counts[20];
    uint rounds = value % 20;
    for (uint i = 0; i <= rounds; i++)
        counts[i] = subgroupAdd(1);
    outputs[index] = uvec4(gl_SubgroupSize, gl_NumSubgroups, of_next, counts[rounds / 2]);
}
