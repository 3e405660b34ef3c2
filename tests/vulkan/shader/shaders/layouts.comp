#version 450
#extension GL_GOOGLE_include_directive : require
#extension GL_EXT_buffer_reference2 : require
#extension GL_EXT_buffer_reference_uvec2 : require
#extension GL_EXT_scalar_block_layout : require
#include "table.glsl"

struct Item {
    uint8_t a;
    int16_t b;
    u16vec3 c;
    uint8_t d[3];
    uvec3 e;
    uint64_t f;
};

layout(binding = 0, scalar) readonly buffer InStorage { Item in_storage[]; };
layout(binding = 2, scalar) uniform InUniform { Item in_uniform[INVOCATIONS]; };
layout(push_constant, scalar) uniform Pushed { Item pushed[3]; };
layout(buffer_reference, buffer_reference_align = 8, scalar) buffer Items { Item items[]; };
layout(buffer_reference, buffer_reference_align = 8, scalar) buffer Reference { Item item; };

layout(binding = 2, std140) uniform Padded {
    layout(row_major) mat3x2 by_rows;
    mat2x3 by_columns;
    uint words[INVOCATIONS];
} padded;

layout(binding = 2, std430) uniform Standard {
    mat2 by_columns;
    uint words[INVOCATIONS];
} standard;

layout(binding = 3, scalar) writeonly buffer Copies { Item copies[]; };

void main()
{
    uint i = invocation, two = gl_NumWorkGroups.x;
#include "layouts.inc"

    // Both halves of the copies get the items in reverse.
    Item item = in_storage[i];
    copies[INVOCATIONS - 1 - i] = item;
    Items(operand(6)).items[2 * INVOCATIONS - 1 - i] = item;
}
