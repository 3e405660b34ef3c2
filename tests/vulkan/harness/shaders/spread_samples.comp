#version 450
// Lays the samples of each pixel side by side.

layout(local_size_x = 16) in;
layout(constant_id = 0) const bool IS_DEPTH = false;
layout(binding = 0) uniform sampler2DMS image;
layout(binding = 1, rgba32f) uniform writeonly image2D spread;

void main()
{
    ivec2 at = ivec2(gl_GlobalInvocationID);
    int count = textureSamples(image);
    vec4 value = texelFetch(image, ivec2(at.x / count, at.y), at.x % count);
    imageStore(spread, at, IS_DEPTH ? vec4(value.r, 0, 0, 0) : value);
}
