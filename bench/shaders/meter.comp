#version 450
// Sums the brightness of an image in integers, so that the order of the additions does not matter.

layout(local_size_x = 8, local_size_y = 8) in;

layout(binding = 0) uniform sampler2D light;
layout(binding = 1) buffer Brightness { uint total; };

shared uint group_total;

void main()
{
    if (gl_LocalInvocationIndex == 0)
        group_total = 0;
    barrier();
    vec3 texel = texelFetch(light, ivec2(gl_GlobalInvocationID.xy), 0).rgb;
    atomicAdd(group_total, uint(256 * dot(texel, vec3(0.3, 0.5, 0.2))));
    barrier();
    if (gl_LocalInvocationIndex == 0)
        atomicAdd(total, group_total);
}
