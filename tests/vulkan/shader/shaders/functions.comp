#version 450
#extension GL_GOOGLE_include_directive : require
#include "table.glsl"

#define F float16_t
#define V3 f16vec3
#define M3 f16mat3
#include "functions.glsl"

#define F float32_t
#define V3 f32vec3
#define M3 f32mat3
#include "functions.glsl"

#define IS_DOUBLE
#define F float64_t
#define V3 f64vec3
#define M3 f64mat3
#include "functions.glsl"

void main()
{
    switch (VARIANT) {
    case 16: rows(float16_t(float_operand(0))); break;
    case 32: rows(float(float_operand(0))); break;
    case 64: rows(float_operand(0)); break;
    }
}
