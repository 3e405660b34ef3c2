#version 450

layout(local_size_x = 5, local_size_y = 5, local_size_z = 8) in;

// The view's type, as in VkImageViewType, or one of the steps on a multisampled image.
layout(constant_id = 0) const uint VARIANT = 0;
layout(binding = 0) buffer Results { ivec4 size; uint results[]; };
layout(binding = 1, r32ui) uniform uimage1D line;
layout(binding = 2, r32ui) uniform uimage2D plane;
layout(binding = 3, r32ui) uniform uimage3D volume;
layout(binding = 4, r32ui) uniform uimageCube cube;
layout(binding = 5, r32ui) uniform uimage1DArray lines;
layout(binding = 6, r32ui) uniform uimage2DArray planes;
layout(binding = 7, r32ui) uniform uimageCubeArray cubes;
layout(binding = 8, r32ui) uniform uimage2DMSArray multisampled;
layout(binding = 9) uniform usampler2DMSArray fetched;

// Reads a texel and inverts it. Invocations that differ only along an axis which the view lacks do nothing.
#define VISIT(image, at, unused, dimensions) \
    if (unused == 0) { \
        results[i] = imageLoad(image, at).x; \
        imageStore(image, at, uvec4(~results[i])); \
    } \
    if (i == 0) \
        size.dimensions = imageSize(image); \
    break

void main()
{
    uint i = gl_LocalInvocationIndex;
    ivec3 p = ivec3(gl_LocalInvocationID);
    ivec3 texel = ivec3(p.xy, p.z / 4);
    int sample_index = p.z % 4;
    switch (VARIANT) {
    case 0: VISIT(line, p.x, p.y + p.z, x);
    case 1: VISIT(plane, p.xy, p.z, xy);
    case 2: VISIT(volume, p, 0, xyz);
    case 3: VISIT(cube, p, 0, xy);
    case 4: VISIT(lines, p.xz, p.y, xz);
    case 5: VISIT(planes, p, 0, xyz);
    case 6: VISIT(cubes, p, 0, xyz);
    case 7:
        imageStore(multisampled, texel, sample_index, uvec4(i));
        imageAtomicAdd(multisampled, texel, sample_index, 1000);
        break;
    case 8:
        results[i] = imageLoad(multisampled, texel, sample_index).x << 16 | texelFetch(fetched, texel, sample_index).x;
        if (i == 0)
            size = ivec4(imageSize(multisampled).x, textureSize(fetched).z, imageSamples(multisampled), textureSamples(fetched));
        break;
    }
}
