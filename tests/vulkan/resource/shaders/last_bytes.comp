#version 450
#extension GL_EXT_buffer_reference : require
#extension GL_EXT_scalar_block_layout : require
#extension GL_EXT_shader_explicit_arithmetic_types : require

// Each invocation reads one of the last elements of a buffer, or one past them, in the way that VARIANT names.
layout(local_size_x = 32) in;
layout(constant_id = 0) const uint VARIANT = 0;

layout(binding = 0) writeonly buffer Outputs { uvec4 outputs[]; };
layout(binding = 1, scalar) readonly buffer Triples { uvec3 triples[]; };
layout(binding = 1, scalar) readonly buffer Quads { uint before_quads; uvec4 quads[]; };
layout(binding = 1, scalar) readonly buffer Shorts { uint16_t before_shorts; u16vec4 shorts[]; };
layout(binding = 2) uniform usamplerBuffer texels;
layout(buffer_reference, scalar, buffer_reference_align = 4) readonly buffer Addressed { uvec3 triples[]; };
layout(push_constant) uniform Constants { Addressed addressed; uint first, mask; };

void main()
{
    uint place = gl_LocalInvocationIndex;
    uint index = first + (place ^ mask);
    switch (VARIANT) {
    case 0: outputs[place] = uvec4(triples[index], 0); break;
    case 1: outputs[place] = quads[index]; break;
    case 2: outputs[place] = uvec4(shorts[index]); break;
    case 3: outputs[place] = uvec4(addressed.triples[index], 0); break;
    default: outputs[place] = texelFetch(texels, int(index));
    }
}
