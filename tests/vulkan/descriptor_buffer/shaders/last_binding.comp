#version 460
#extension GL_EXT_nonuniform_qualifier : require

layout(local_size_x = 16) in;
layout(binding = 0) buffer State { uint limit, indices[16], results[16]; };
layout(binding = 1) uniform Uniforms { uint word; } uniforms[];

void main()
{
    uint id = gl_LocalInvocationIndex;
    uint index = indices[id];
    if (index < limit)
        results[id] = uniforms[nonuniformEXT(index)].word;
}
