#version 450
#extension GL_GOOGLE_include_directive : require
#extension GL_EXT_cooperative_matrix_maintenance1 : require
#include "matrices.glsl"
// The inputs are two matrices of words, and then the number 3, which the compiler must not know.

const uint SIDE = 32, HALF = SIDE / 2, SIZE = SIDE * SIDE;
#define Words MATRIX(uint, SIDE, SIDE, Accumulator)

struct Pair { Words first; uint factor; Words second; };
shared uint passed[SIZE];

uint larger(const in uint x, const in uint y) { return max(x, y); }
uint mixed(const in uint row, const in uint column, const in uint x, const in uint y, const in uint factor)
{
    return x * row + y * column + factor;
}

Words doubled(Words x)
{
    x = x + x;
    return x;
}

void put(uint index, Words x) { coopMatStore(x, outputs, index * SIZE, SIDE, BY_ROWS); }

void main()
{
    uint three = inputs[2 * SIZE];
    Words x, y;
    coopMatLoad(x, inputs, 0, SIDE, BY_ROWS);
    coopMatLoad(y, inputs, SIZE, SIDE, BY_ROWS);
    if (VARIANT == 4) {
        if (gl_SubgroupID == 1)
            coopMatStore(y, passed, 0, SIDE, BY_COLUMNS);
        barrier();
    }
    if (gl_SubgroupID != 0)
        return;

    if (VARIANT == 0) {
        put(0, (x - y) * three + x * y + Words(7));
        put(1, Words(-MATRIX(float, SIDE, SIDE, Accumulator)(x / Words(1 << 16)) * -0.5));
    } else if (VARIANT == 1) {
        Words before = x;
        for (uint i = 0; i < three; i++) {
            Words sum = x + y;
            x = y;
            y = sum;
        }
        put(0, before);
        put(1, y + doubled(y) + x);
    } else if (VARIANT == 2) {
        Pair pairs[4];
        for (uint i = 0; i <= three; i++)
            pairs[i] = Pair(x * i, i + 2, y);
        Pair copy = pairs[three];
        pairs[three].first = y;
        put(0, copy.first * copy.factor);
        put(1, pairs[three].first + pairs[three - 1].first + copy.second);
    } else if (VARIANT == 3) {
        for (int i = 0; i < x.length(); i++) {
            uvec2 at = coopMatGetCoordinateEXT(x, i);
            if (at.y < at.x)
                x[i] = y[i] + at.x;
        }
        put(0, x);
        coopMatPerElementEXT(x, y, mixed, y + y, three);
        put(1, x);
    } else if (VARIANT == 4) {
        coopMatLoad(y, passed, 0, SIDE, BY_ROWS);
        put(0, x + y);
        MATRIX(float, SIDE, SIDE, B) turned;
        coopMatTransposeEXT(turned, MATRIX(float, SIDE, SIDE, Accumulator)(x / Words(1 << 16)));
        coopMatStore(turned, outputs, SIZE, SIDE, BY_ROWS);
    } else if (VARIANT == 5) {
        coopMatReduceEXT(y, x, gl_CooperativeMatrixReduceRowEXT, larger);
        put(0, y);
        coopMatReduceEXT(y, x, gl_CooperativeMatrixReduceColumnEXT, larger);
        put(1, y);
    } else if (VARIANT == 6) {
        MATRIX(uint, HALF, HALF, Accumulator) small;
        coopMatReduceEXT(small, x, gl_CooperativeMatrixReduce2x2EXT, larger);
        coopMatStore(small, outputs, 0, SIDE, BY_ROWS);
        coopMatReduceEXT(small, x, gl_CooperativeMatrixReduceRowAndColumnEXT, larger);
        coopMatStore(small, outputs, SIZE, SIDE, BY_ROWS);
    } else {
        // Both accesses run past the ends of their buffers.
        coopMatLoad(y, inputs, SIZE + SIZE / 2, SIDE, BY_ROWS);
        put(0, y);
        coopMatStore(x, outputs, SIZE + SIZE / 2 + 8, SIDE, BY_COLUMNS);
    }
}
