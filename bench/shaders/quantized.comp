#version 450
// A workgroup multiplies one row of 4-bit weights by the vector. Each invocation takes whole blocks of the row.

const uint INVOCATIONS = 64;
layout(local_size_x = INVOCATIONS) in;

// 32 weights, each of which is its nibble less 8, times the scale.
struct Block {
    float scale;
    uint nibbles[4];
};

layout(push_constant) uniform Shape { uint blocks_in_row; };
layout(binding = 0) readonly buffer Weights { Block blocks[]; };
layout(binding = 1) readonly buffer Vector { vec4 vector[]; };
layout(binding = 2) writeonly buffer Product { float product[]; };

shared float sums[INVOCATIONS];

vec4 weights_of(uint word)
{
    return vec4(uvec4(word, word >> 4, word >> 8, word >> 12) & 15) - 8;
}

void main()
{
    uint id = gl_LocalInvocationIndex;
    float sum = 0;
    for (uint block = id; block < blocks_in_row; block += INVOCATIONS) {
        uint index = gl_WorkGroupID.x * blocks_in_row + block;
        float unscaled = 0;
        for (uint i = 0; i < 4; i++) {
            uint word = blocks[index].nibbles[i];
            unscaled += dot(weights_of(word), vector[8 * block + 2 * i]);
            unscaled += dot(weights_of(word >> 16), vector[8 * block + 2 * i + 1]);
        }
        sum += blocks[index].scale * unscaled;
    }
    sums[id] = sum;
    for (uint distance = INVOCATIONS / 2; distance > 0; distance /= 2) {
        barrier();
        if (id < distance)
            sums[id] += sums[id + distance];
    }
    if (id == 0)
        product[gl_WorkGroupID.x] = sums[0];
}
