#version 450
#extension GL_GOOGLE_include_directive : require
#include "table.glsl"

spirv_instruction(id = 78) u8vec4 OpVectorInsertDynamic(u8vec4 vector, uint8_t component, uint index);

int64_t signed_product(int a, int b)
{
    ivec2 halves;
    imulExtended(a, b, halves.y, halves.x);
    return pack64(halves);
}

void main()
{
    uint a = uint(operand(0)), b = uint(operand(1)), high, low;
    uint64_t wide = operand(2);
#include "words.inc"
}
