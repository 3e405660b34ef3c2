#version 450
#extension GL_GOOGLE_include_directive : require
#include "table.glsl"

#define U uint8_t
#define S int8_t
#include "integers.glsl"

#define U uint16_t
#define S int16_t
#include "integers.glsl"

#define U uint32_t
#define S int32_t
#include "integers.glsl"

#define U uint64_t
#define S int64_t
#include "integers.glsl"

void main()
{
    switch (VARIANT) {
    case 8: rows(uint8_t(operand(0))); break;
    case 16: rows(uint16_t(operand(0))); break;
    case 32: rows(uint32_t(operand(0))); break;
    case 64: rows(operand(0)); break;
    }
}
