#version 450
#extension GL_GOOGLE_include_directive : require
#extension GL_EXT_scalar_block_layout : require
#extension GL_EXT_shared_memory_block : require
#include "words.glsl"
#extension GL_EXT_shader_explicit_arithmetic_types : require

layout(local_size_x = 64) in;

// All three lie over the same bytes.
layout(scalar) shared Triples { uvec3 triples[64]; };
shared Halves { uint16_t halves[6 * 64]; };
shared Bytes { uint8_t bytes[12 * 64]; };

void main()
{
    uint i = gl_LocalInvocationIndex, other = 63 - i;
    triples[i] = uvec3(inputs[3 * i], inputs[3 * i + 1], inputs[3 * i + 2]);
    barrier();
    bytes[12 * other + 1] = uint8_t(i);
    halves[6 * other + 3] += uint16_t(bytes[12 * other + 11]);
    barrier();
    for (uint k = 0; k < 3; k++)
        outputs[3 * i + k] = triples[i][k];
}
