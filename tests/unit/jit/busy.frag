#version 450
// A little of everything: divergence, calls, sampling, buffers, atomics and subgroup operations.
#extension GL_KHR_shader_subgroup_arithmetic : require
#extension GL_KHR_shader_subgroup_shuffle : require

layout(binding = 0) uniform sampler2D picture;
layout(binding = 1) buffer Data { uint count; vec4 data[]; };
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

float wobble(float x)
{
    for (int i = 0; i < int(x); i++)
        if (sin(x + i) > 0.9)
            return inversesqrt(x);
    return 1 / x;
}

void main()
{
    uint place = atomicAdd(count, 1);
    switch (place % 3) {
    case 0: discard;
    case 1: data[place] = vec4(uv, uv);
    default: color = data[place / uint(uv.x)];
    }
    color += texture(picture, uv) * subgroupAdd(wobble(uv.y)) * subgroupShuffle(uv.x, place);
}
