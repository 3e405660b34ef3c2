#version 450
// A workgroup makes a tile of the product from tiles of vec4s, and each invocation a block of 8 x 4 elements of it.

const uint TILE = 64, DEPTH = 16, ROWS_EACH = 8;
layout(local_size_x = TILE / 4, local_size_y = TILE / ROWS_EACH) in;

layout(push_constant) uniform Shape { uint size; };
layout(binding = 0) readonly buffer Left { vec4 left[]; };
layout(binding = 1) readonly buffer Right { vec4 right[]; };
layout(binding = 2) writeonly buffer Product { vec4 product[]; };

shared vec4 left_tile[TILE][DEPTH / 4], right_tile[DEPTH][TILE / 4];

void main()
{
    uint x = gl_LocalInvocationID.x, y = gl_LocalInvocationID.y;
    uvec2 corner = gl_WorkGroupID.xy * TILE;
    vec4 sums[ROWS_EACH];
    for (uint i = 0; i < ROWS_EACH; i++)
        sums[i] = vec4(0);
    for (uint start = 0; start < size; start += DEPTH) {
        for (uint i = 0; i < 2; i++) {
            uint index = gl_LocalInvocationIndex + i * TILE * DEPTH / 8;
            uint row = index / (DEPTH / 4), column = index % (DEPTH / 4);
            left_tile[row][column] = left[((corner.y + row) * size + start) / 4 + column];
            right_tile[y + i * DEPTH / 2][x] = right[((start + y + i * DEPTH / 2) * size + corner.x) / 4 + x];
        }
        barrier();
        for (uint k = 0; k < DEPTH / 4; k++) {
            mat4 factors = mat4(right_tile[4 * k][x], right_tile[4 * k + 1][x], right_tile[4 * k + 2][x],
                                right_tile[4 * k + 3][x]);
            for (uint i = 0; i < ROWS_EACH; i++) {
                vec4 row = left_tile[y * ROWS_EACH + i][k];
                for (uint j = 0; j < 4; j++)
                    sums[i] += row[j] * factors[j];
            }
        }
        barrier();
    }
    for (uint i = 0; i < ROWS_EACH; i++)
        product[((corner.y + y * ROWS_EACH + i) * size + corner.x) / 4 + x] = sums[i];
}
