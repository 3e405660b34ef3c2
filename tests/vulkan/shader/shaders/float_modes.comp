#version 450
// Each invocation reads four operands, and writes the rows of float_modes.c. VARIANT is the width of the floats.
#extension GL_EXT_shader_atomic_float : require
#extension GL_EXT_shader_atomic_float2 : require
#extension GL_EXT_shader_explicit_arithmetic_types : require
#extension GL_EXT_spirv_intrinsics : require
#extension GL_GOOGLE_include_directive : require
#extension GL_KHR_shader_subgroup_clustered : require
#extension GL_KHR_shader_subgroup_shuffle : require
#extension GL_EXT_shader_subgroup_extended_types_float16 : require

layout(local_size_x = 64) in;
layout(constant_id = 0) const uint VARIANT = 0;
layout(binding = 0) readonly buffer Operands { uint64_t operands[]; };

const uint ROWS = 19;
uint invocation = gl_GlobalInvocationID.x;

#define F float16_t
#define BITS 16
#define NAMED(name) name##16
#define FROM_BITS(word) uint16BitsToFloat16(uint16_t(word))
#include "float_mode_rows.glsl"

#define F float
#define BITS 32
#define NAMED(name) name##32
#define FROM_BITS(word) uintBitsToFloat(uint(word))
#include "float_mode_rows.glsl"

#define F double
#define BITS 64
#define NAMED(name) name##64
#define FROM_BITS(word) uint64BitsToDouble(word)
#include "float_mode_rows.glsl"

void main()
{
    if (VARIANT == 16)
        rows16();
    else if (VARIANT == 32)
        rows32();
    else
        rows64();
}
