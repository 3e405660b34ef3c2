#version 460
#extension GL_EXT_nonuniform_qualifier : require

layout(local_size_x = 16) in;
layout(binding = 0) buffer State { uint rounds, never, results[]; };
layout(binding = 1) uniform sampler2D pictures[3];
layout(binding = 2) uniform Uniforms { uint word; } uniforms[3];
layout(binding = 3, rgba8) readonly uniform image2D stored;

uint read(uint index)
{
    return packUnorm4x8(textureLod(pictures[nonuniformEXT(index)], vec2(0.5), 1)) + uniforms[nonuniformEXT(index)].word;
}

/* Only elements 0 are used. Nothing but the branches keeps the loads from the others in their place. */
void main()
{
    uint id = gl_LocalInvocationIndex;
    uint sum = read(0);
    for (uint i = 0; i < rounds; i++) {
        if (never != 0)
            sum += read(1) + packUnorm4x8(imageLoad(stored, ivec2(0)));
        if (never > id)
            sum = uniforms[1].word;
        if (id % 2 == 0)
            sum += read(id % 2);
        sum += read(0);
        if (i >= never)
            continue;
        sum += read(2);
    }
    results[id] = sum;
    if (never == 0)
        return;
    results[id] = read(2);
}
