#version 450
#extension GL_GOOGLE_include_directive : require
#include "words.glsl"

layout(local_size_x = 5, local_size_y = 3, local_size_z = 2) in;

uint pack(uvec3 id)
{
    return id.x | id.y << 8 | id.z << 16;
}

void main()
{
    uint group = (gl_WorkGroupID.z * gl_NumWorkGroups.y + gl_WorkGroupID.y) * gl_NumWorkGroups.x + gl_WorkGroupID.x;
    uint first = 3 * (30 * group + gl_LocalInvocationIndex);
    outputs[first] += pack(gl_LocalInvocationID);
    outputs[first + 1] += pack(gl_GlobalInvocationID);
    outputs[first + 2] += pack(gl_NumWorkGroups);
}
