#version 450
// Each of two invocations adds up every other index, and the first then adds both sums.

layout(vertices = 2) out;
layout(location = 0) in uint numbers[];
layout(location = 0) out uint sums[];
layout(location = 1) patch out uvec2 total;

void main()
{
    uint sum = 0;
    for (int i = gl_InvocationID; i < gl_PatchVerticesIn; i += 2)
        sum += numbers[i];
    sums[gl_InvocationID] = sum;
    barrier();
    if (gl_InvocationID == 0)
        total = uvec2(sums[0] + sums[1], gl_PatchVerticesIn);
    gl_TessLevelOuter[gl_InvocationID] = 1;
}
