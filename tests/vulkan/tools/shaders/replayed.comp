#version 460
#extension GL_EXT_buffer_reference : require

layout(local_size_x = 1) in;
layout(buffer_reference) buffer Word { uint value; };
layout(binding = 0) buffer Data { Word plain, sparse; uint results[]; } data;
layout(binding = 1) buffer Sparse { uint value; } sparse;
layout(binding = 2) uniform texture2D pictures[3];
layout(binding = 3) uniform sampler nearest;

void main()
{
    data.results[0] = packUnorm4x8(textureLod(sampler2D(pictures[0], nearest), vec2(0.5), 1));
    data.results[1] = packUnorm4x8(textureLod(sampler2D(pictures[1], nearest), vec2(0.5), 1));
    data.results[2] = packUnorm4x8(textureLod(sampler2D(pictures[2], nearest), vec2(0.5), 1));
    data.results[3] = sparse.value;
    data.results[4] = data.plain.value;
    data.results[5] = data.sparse.value;
}
