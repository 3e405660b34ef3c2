#version 450
#extension GL_GOOGLE_include_directive : require
#extension GL_KHR_memory_scope_semantics : require
#pragma use_vulkan_memory_model

layout(local_size_x = 16) in;
layout(binding = 0) readonly buffer Inputs { uint inputs[]; };
layout(binding = 1) nonprivate buffer Outputs { uint arrivals, sum, messages[]; };

// A message is made available by its workgroup's first invocation, and so reaches the last to arrive through a chain.
void main()
{
    messages[gl_GlobalInvocationID.x] = 3 * inputs[gl_GlobalInvocationID.x];
    controlBarrier(gl_ScopeWorkgroup, gl_ScopeWorkgroup, gl_StorageSemanticsBuffer,
                   gl_SemanticsAcquireRelease | gl_SemanticsMakeAvailable | gl_SemanticsMakeVisible);
    if (gl_LocalInvocationIndex != 0)
        return;
    uint earlier = atomicAdd(arrivals, 1, gl_ScopeDevice, gl_StorageSemanticsBuffer,
                             gl_SemanticsRelease | gl_SemanticsMakeAvailable);
    if (earlier != gl_NumWorkGroups.x - 1)
        return;
    memoryBarrier(gl_ScopeDevice, gl_StorageSemanticsBuffer, gl_SemanticsAcquire | gl_SemanticsMakeVisible);
    uint total = 0;
    for (uint i = 0; i < gl_NumWorkGroups.x * gl_WorkGroupSize.x; i++)
        total += messages[i];
    sum = total;
}
