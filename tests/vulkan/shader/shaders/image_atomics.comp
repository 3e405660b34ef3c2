#version 450
#extension GL_GOOGLE_include_directive : require
#extension GL_EXT_shader_image_int64 : require
#include "atomic_kinds.glsl"

layout(binding = 3, r32ui) uniform uimage2D u32;
layout(binding = 4, r32i) uniform iimage2D s32;
layout(binding = 5, r64ui) uniform u64image2D u64;
layout(binding = 6, r64i) uniform i64image2D s64;
layout(binding = 7, r32f) uniform image2D f32;

#define AT(index) ivec2((index) % 16, (index) / 16)
#define STORE(cell, index, value) imageAtomicStore(cell, AT(index), value, RELAXED)
#define LOAD(cell, index) imageAtomicLoad(cell, AT(index), RELAXED)
#define APPLY(function, cell, index, value) imageAtomic##function(cell, AT(index), value)
#define SWAP(cell, index, expected, value) imageAtomicCompSwap(cell, AT(index), expected, value)

void main()
{
#include "atomic_kinds.inc"
}
