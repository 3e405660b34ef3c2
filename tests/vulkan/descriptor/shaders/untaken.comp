#version 450

layout(local_size_x = 16) in;
layout(constant_id = 0) const uint VARIANT = 0;
layout(binding = 0) buffer State { uint rounds, never, results[]; };
layout(binding = 1) uniform sampler2D pictures[2];
layout(binding = 2, rgba8) readonly uniform image2D stored;

/* All coordinates are the same in each lane and round, so nothing but the branch keeps the loads in their place. */
void main()
{
    uint id = gl_LocalInvocationIndex;
    uint sum = 0;
    for (uint i = 0; i < rounds; i++) {
        vec4 color = texelFetch(pictures[0], ivec2(0), 0);
        if (VARIANT == 0 ? never != 0 : VARIANT == 1 ? never * id != 0 : i > rounds + never)
            color += texelFetch(pictures[1], ivec2(3), 0) + textureLod(pictures[1], vec2(0.5), 0) +
                     imageLoad(stored, ivec2(5));
        if (never > id)
            color = texelFetch(pictures[1], ivec2(0), 0);
        sum += packUnorm4x8(color);
    }
    results[id] = sum + id;
}
