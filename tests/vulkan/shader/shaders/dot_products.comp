#version 450
#extension GL_GOOGLE_include_directive : require
#include "table.glsl"

// The capabilities are DotProductInputAll, DotProductInput4x8Bit, DotProductInput4x8BitPacked and DotProduct.
#define DOT(opcode) spirv_instruction(capabilities = [6016, 6017, 6018, 6019], id = opcode)

#define DECLARE(S, U, width) \
    DOT(4450) int##width##_t OpSDot##width(S x, S y); \
    DOT(4451) uint##width##_t OpUDot##width(U x, U y); \
    DOT(4452) int##width##_t OpSUDot##width(S x, U y); \
    DOT(4453) int##width##_t OpSDotAccSat(S x, S y, int##width##_t sum); \
    DOT(4454) uint##width##_t OpUDotAccSat(U x, U y, uint##width##_t sum); \
    DOT(4455) int##width##_t OpSUDotAccSat(S x, U y, int##width##_t sum);

DECLARE(i8vec4, u8vec4, 8)
DECLARE(i8vec4, u8vec4, 32)
DECLARE(i16vec3, u16vec3, 32)
DECLARE(i16vec4, u16vec4, 64)
DECLARE(ivec2, uvec2, 32)
DECLARE(ivec2, uvec2, 64)

DOT(4450) int OpSDot32(int x, int y, spirv_literal int format);
DOT(4451) uint OpUDot32(uint x, uint y, spirv_literal int format);
DOT(4452) int OpSUDot32(int x, uint y, spirv_literal int format);
DOT(4453) int OpSDotAccSat(int x, int y, int sum, spirv_literal int format);
DOT(4454) uint OpUDotAccSat(uint x, uint y, uint sum, spirv_literal int format);
DOT(4455) int OpSUDotAccSat(int x, uint y, int sum, spirv_literal int format);

// Format 0 is PackedVectorFormat4x8Bit.
#define VECTORS(name, x, y) name(x, y)
#define PACKED(name, x, y) name(x, y, 0)
#define VECTORS_SUM(name, x, y, sum) name(x, y, sum)
#define PACKED_SUM(name, x, y, sum) name(x, y, sum, 0)

void main()
{
    uint64_t x = operand(0), y = operand(1), sum32 = operand(2), sum64 = operand(3);
    u8vec4 x8 = unpack8(uint(x)), y8 = unpack8(uint(y));
    u16vec4 x16 = unpack16(x), y16 = unpack16(y);
    uvec2 x32 = unpack32(x), y32 = unpack32(y);
#include "dot_products.inc"
}
