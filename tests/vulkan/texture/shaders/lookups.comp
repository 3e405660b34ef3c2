#version 450
#extension GL_ARB_sparse_texture_clamp : require
#extension GL_GOOGLE_include_directive : require
#include "lookups.inc"

layout(local_size_x = 64) in;
layout(constant_id = 0) const uint VARIANT = 0;

struct Lookup {
    vec3 position;
    float layer;
    vec3 dx;
    float lod;
    vec3 dy;
    float min_lod;
    ivec2 offset;
    float reference, q;
};

layout(binding = 0) readonly buffer Lookups { Lookup lookups[]; };
layout(binding = 1) writeonly buffer Results { uvec4 results[]; };

#define AT(sampler) layout(binding = FIRST_SAMPLER_BINDING + sampler) uniform
AT(SAMPLER_1D) sampler1D line;
AT(SAMPLER_2D) sampler2D plane;
AT(SAMPLER_3D) sampler3D volume;
AT(SAMPLER_CUBE) samplerCube cube;
AT(SAMPLER_1D_ARRAY) sampler1DArray lines;
AT(SAMPLER_2D_ARRAY) sampler2DArray planes;
AT(SAMPLER_CUBE_ARRAY) samplerCubeArray cubes;
AT(SAMPLER_2D_SHADOW) sampler2DShadow shadow;
AT(SAMPLER_2D_ARRAY_SHADOW) sampler2DArrayShadow shadows;
AT(SAMPLER_CUBE_SHADOW) samplerCubeShadow cube_shadow;
AT(SAMPLER_2D_UINT) usampler2D unsigned_plane;
AT(SAMPLER_2D_SINT) isampler2D signed_plane;

const ivec3 OFFSET = ivec3(CONSTANT_OFFSET);
const ivec2 OFFSETS[] = {ivec2(GATHER_OFFSET_0), ivec2(GATHER_OFFSET_1), ivec2(GATHER_OFFSET_2), ivec2(GATHER_OFFSET_3)};

uvec4 bits(vec4 value) { return floatBitsToUint(value); }
uvec4 bits(float value) { return bits(vec4(value, 0, 0, 1)); }
uvec4 bits(ivec4 value) { return uvec4(value); }
uvec4 bits(uvec4 value) { return value; }

#define ROW(sampler, operation, value) case VARIANT_OF(SAMPLER_##sampler, operation): return bits(value);

uvec4 look_up(Lookup l)
{
    vec3 p = l.position;
    int level = int(l.lod);
    switch (VARIANT) {
    ROW(1D, AT_LOD, textureLod(line, p.x, l.lod))
    ROW(1D, PROJECTED, textureProjLod(line, vec2(p.x, 1) * l.q, l.lod))
    ROW(1D_ARRAY, AT_LOD_OFFSET, textureLodOffset(lines, vec2(p.x, l.layer), l.lod, OFFSET.x))
    ROW(1D_ARRAY, BY_GRADIENTS, textureGrad(lines, vec2(p.x, l.layer), l.dx.x, l.dy.x))
    ROW(1D_ARRAY, FETCH, texelFetch(lines, ivec2(p.x, l.layer), level))
    ROW(1D_ARRAY, QUERY_SIZE, vec4(textureSize(lines, level), 0, textureQueryLevels(lines)))

    ROW(2D, AT_LOD, textureLod(plane, p.xy, l.lod))
    ROW(2D, AT_LOD_OFFSET, textureLodOffset(plane, p.xy, l.lod, OFFSET.xy))
    ROW(2D, PROJECTED, textureProjLod(plane, vec3(p.xy, 1) * l.q, l.lod))
    ROW(2D, BY_GRADIENTS_CLAMPED, textureGradClampARB(plane, p.xy, l.dx.xy, l.dy.xy, l.min_lod))
    ROW(2D, FETCH_OFFSET, texelFetchOffset(plane, ivec2(p), level, OFFSET.xy))
    ROW(2D, GATHER, textureGather(plane, p.xy, GATHERED_COMPONENT(GATHER)))
    ROW(2D, GATHER_OFFSET, textureGatherOffset(plane, p.xy, l.offset, GATHERED_COMPONENT(GATHER_OFFSET)))
    ROW(2D, QUERY_SIZE, vec4(textureSize(plane, level), 0, textureQueryLevels(plane)))
    ROW(2D_ARRAY, AT_LOD, textureLod(planes, vec3(p.xy, l.layer), l.lod))
    ROW(2D_ARRAY, FETCH, texelFetch(planes, ivec3(p.xy, l.layer), level))
    ROW(2D_ARRAY, GATHER_OFFSETS,
        textureGatherOffsets(planes, vec3(p.xy, l.layer), OFFSETS, GATHERED_COMPONENT(GATHER_OFFSETS)))

    ROW(3D, AT_LOD, textureLod(volume, p, l.lod))
    ROW(3D, AT_LOD_OFFSET, textureLodOffset(volume, p, l.lod, OFFSET))
    ROW(3D, BY_GRADIENTS, textureGrad(volume, p, l.dx, l.dy))
    ROW(3D, FETCH, texelFetch(volume, ivec3(p), level))
    ROW(3D, QUERY_SIZE, vec4(textureSize(volume, level), textureQueryLevels(volume)))

    ROW(CUBE, AT_LOD, textureLod(cube, p, l.lod))
    ROW(CUBE, BY_GRADIENTS, textureGrad(cube, p, l.dx, l.dy))
    ROW(CUBE_ARRAY, AT_LOD, textureLod(cubes, vec4(p, l.layer), l.lod))
    ROW(CUBE_ARRAY, GATHER, textureGather(cubes, vec4(p, l.layer), GATHERED_COMPONENT(GATHER)))
    ROW(CUBE_ARRAY, QUERY_SIZE, vec4(textureSize(cubes, level), textureQueryLevels(cubes)))

    ROW(2D_SHADOW, AT_LOD, textureLod(shadow, vec3(p.xy, l.reference), l.lod))
    ROW(2D_SHADOW, PROJECTED, textureProjLod(shadow, vec4(p.xy, l.reference, 1) * l.q, l.lod))
    ROW(2D_SHADOW, GATHER, textureGather(shadow, p.xy, l.reference))
    ROW(2D_SHADOW, GATHER_OFFSETS, textureGatherOffsets(shadow, p.xy, l.reference, OFFSETS))
    ROW(2D_ARRAY_SHADOW, BY_GRADIENTS, textureGrad(shadows, vec4(p.xy, l.layer, l.reference), l.dx.xy, l.dy.xy))
    ROW(2D_ARRAY_SHADOW, GATHER_OFFSET, textureGatherOffset(shadows, vec3(p.xy, l.layer), l.reference, l.offset))
    ROW(CUBE_SHADOW, BY_GRADIENTS, textureGrad(cube_shadow, vec4(p, l.reference), l.dx, l.dy))
    ROW(CUBE_SHADOW, GATHER, textureGather(cube_shadow, p, l.reference))

    ROW(2D_UINT, AT_LOD, textureLod(unsigned_plane, p.xy, l.lod))
    ROW(2D_UINT, GATHER, textureGather(unsigned_plane, p.xy, GATHERED_COMPONENT(GATHER)))
    ROW(2D_SINT, AT_LOD, textureLod(signed_plane, p.xy, l.lod))
    }
    return uvec4(~0u);
}

void main()
{
    results[gl_GlobalInvocationID.x] = look_up(lookups[gl_GlobalInvocationID.x]);
}
