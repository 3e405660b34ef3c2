#version 450
// Each invocation takes four values, so a workgroup takes a block of 1024.

const uint THREADS = 256; // and as many bins
layout(local_size_x = THREADS) in;

const uint SCAN_BLOCKS = 0, SCAN_TOTALS = 1, ADD_TOTALS = 2;
layout(constant_id = 0) const uint STEP = SCAN_BLOCKS;

layout(binding = 0) readonly buffer Values { uvec4 values[]; };
layout(binding = 1) buffer Sums { uvec4 sums[]; };
layout(binding = 2) buffer Totals { uvec4 totals[]; };
layout(binding = 3) buffer Histogram { uint histogram[THREADS]; };

shared uint partial_sums[THREADS], bins[THREADS];

uvec4 scan_workgroup(uvec4 four)
{
    uint thread = gl_LocalInvocationIndex;
    for (int i = 1; i < 4; i++)
        four[i] += four[i - 1];
    uint sum = four.w;
    for (uint reach = 1; reach < THREADS; reach *= 2) {
        partial_sums[thread] = sum;
        barrier();
        if (thread >= reach)
            sum += partial_sums[thread - reach];
        barrier();
    }
    return four + (sum - four.w);
}

void tally(uvec4 four)
{
    uint thread = gl_LocalInvocationIndex;
    bins[thread] = 0;
    barrier();
    for (int i = 0; i < 4; i++)
        atomicAdd(bins[four[i]], 1);
    barrier();
    if (bins[thread] != 0)
        atomicAdd(histogram[thread], bins[thread]);
}

void main()
{
    uint index = gl_GlobalInvocationID.x, block = gl_WorkGroupID.x;
    if (STEP == SCAN_BLOCKS) {
        uvec4 four = values[index];
        tally(four);
        four = scan_workgroup(four);
        sums[index] = four;
        if (gl_LocalInvocationIndex == THREADS - 1)
            totals[block / 4][block % 4] = four.w;
    } else if (STEP == SCAN_TOTALS) {
        totals[index] = scan_workgroup(totals[index]);
    } else if (block > 0) {
        sums[index] += totals[(block - 1) / 4][(block - 1) % 4];
    }
}
