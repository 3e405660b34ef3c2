#version 450
#extension GL_GOOGLE_include_directive : require
#include "atomic_kinds.glsl"

struct Cells {
    uint u32[INVOCATIONS];
    int s32[INVOCATIONS];
    uint64_t u64[INVOCATIONS];
    int64_t s64[INVOCATIONS];
    float16_t f16[INVOCATIONS];
    float f32[INVOCATIONS];
    double f64[INVOCATIONS];
};

layout(binding = 3) buffer Scratch { Cells in_buffer; };
shared Cells in_workgroup;

#define STORE(cell, index, value) atomicStore(CELLS.cell[index], value, RELAXED)
#define LOAD(cell, index) atomicLoad(CELLS.cell[index], RELAXED)
#define APPLY(function, cell, index, value) atomic##function(CELLS.cell[index], value)
#define SWAP(cell, index, expected, value) atomicCompSwap(CELLS.cell[index], expected, value)

void main()
{
    if (VARIANT == 0) {
#define CELLS in_buffer
#include "atomic_kinds.inc"
        FLOATS(f16, float16_t)
        FLOATS(f64, double)
#undef CELLS
    } else {
#define CELLS in_workgroup
#include "atomic_kinds.inc"
        FLOATS(f16, float16_t)
        FLOATS(f64, double)
    }
}
