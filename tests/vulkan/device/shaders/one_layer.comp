#version 450

layout(local_size_x = 8, local_size_y = 8) in;
layout(binding = 0) uniform usampler2D plain;
layout(binding = 1) uniform usampler2DArray arrayed;
layout(binding = 2, r32ui) uniform uimage2D plain_storage;
layout(binding = 3, r32ui) uniform uimage2DArray arrayed_storage;
layout(binding = 4) buffer Outputs { uint outputs[][9]; };

void main()
{
    ivec2 texel = ivec2(gl_LocalInvocationID.xy);
    vec2 point = (vec2(texel) + 0.5) / 8;
    outputs[gl_LocalInvocationIndex] = uint[](
        textureLod(plain, point, 1).x,
        textureLod(arrayed, vec3(point, 5), 1).x,
        texelFetch(plain, texel, 0).x,
        texelFetch(arrayed, ivec3(texel, 0), 0).x,
        imageLoad(plain_storage, texel).x,
        imageLoad(arrayed_storage, ivec3(texel, 0)).x,
        imageLoad(arrayed_storage, ivec3(texel, 1)).x,
        uint(textureSize(arrayed, 1).z),
        uint(imageSize(arrayed_storage).z));
}
