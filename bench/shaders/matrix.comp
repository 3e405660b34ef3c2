#version 450
// A workgroup makes a tile of the product, and each invocation four elements of one column of it.

const uint TILE = 32, ROWS_EACH = 4, ROW_STEP = TILE / ROWS_EACH;
layout(local_size_x = TILE, local_size_y = ROW_STEP) in;

layout(push_constant) uniform Shape { uint size; };
layout(binding = 0) readonly buffer Left { float left[]; };
layout(binding = 1) readonly buffer Right { float right[]; };
layout(binding = 2) writeonly buffer Product { float product[]; };

shared float left_tile[TILE][TILE], right_tile[TILE][TILE];

void main()
{
    uint x = gl_LocalInvocationID.x, y = gl_LocalInvocationID.y;
    uvec2 corner = gl_WorkGroupID.xy * TILE;
    float sums[ROWS_EACH] = {0, 0, 0, 0};
    for (uint start = 0; start < size; start += TILE) {
        for (uint i = 0; i < ROWS_EACH; i++) {
            uint row = y + i * ROW_STEP;
            left_tile[row][x] = left[(corner.y + row) * size + start + x];
            right_tile[row][x] = right[(start + row) * size + corner.x + x];
        }
        barrier();
        for (uint k = 0; k < TILE; k++) {
            float factor = right_tile[k][x];
            for (uint i = 0; i < ROWS_EACH; i++)
                sums[i] += left_tile[y + i * ROW_STEP][k] * factor;
        }
        barrier();
    }
    for (uint i = 0; i < ROWS_EACH; i++)
        product[(corner.y + y + i * ROW_STEP) * size + corner.x + x] = sums[i];
}
