#version 450
#extension GL_KHR_cooperative_matrix : require
#extension GL_KHR_memory_scope_semantics : require
#extension GL_EXT_shader_explicit_arithmetic_types_float16 : require
// A workgroup is one subgroup, and makes a square of TILES x TILES cooperative matrices of the product.

const uint SIDE = 16, TILES = 4;
layout(local_size_x_id = 0) in;

layout(push_constant) uniform Shape { uint size; };
layout(binding = 0) readonly buffer Left { float16_t left[]; };
layout(binding = 1) readonly buffer Right { float16_t right[]; };
layout(binding = 2) writeonly buffer Product { float product[]; };

#define MATRIX(type, use) coopmat<type, gl_ScopeSubgroup, SIDE, SIDE, use>
const int BY_ROWS = gl_CooperativeMatrixLayoutRowMajor;

void main()
{
    uvec2 corner = gl_WorkGroupID.xy * TILES * SIDE;
    MATRIX(float, gl_MatrixUseAccumulator) sums[TILES][TILES];
    for (uint i = 0; i < TILES; i++)
        for (uint j = 0; j < TILES; j++)
            sums[i][j] = MATRIX(float, gl_MatrixUseAccumulator)(0);

    for (uint k = 0; k < size; k += SIDE) {
        MATRIX(float16_t, gl_MatrixUseB) b[TILES];
        for (uint j = 0; j < TILES; j++)
            coopMatLoad(b[j], right, k * size + corner.x + j * SIDE, size, BY_ROWS);
        for (uint i = 0; i < TILES; i++) {
            MATRIX(float16_t, gl_MatrixUseA) a;
            coopMatLoad(a, left, (corner.y + i * SIDE) * size + k, size, BY_ROWS);
            for (uint j = 0; j < TILES; j++)
                sums[i][j] = coopMatMulAdd(a, b[j], sums[i][j]);
        }
    }

    for (uint i = 0; i < TILES; i++)
        for (uint j = 0; j < TILES; j++)
            coopMatStore(sums[i][j], product, (corner.y + i * SIDE) * size + corner.x + j * SIDE, size, BY_ROWS);
}
