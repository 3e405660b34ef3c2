#version 450
#extension GL_EXT_nonuniform_qualifier : require
#extension GL_EXT_demote_to_helper_invocation : require

layout(binding = 0) uniform sampler2DArrayShadow shadows;
layout(binding = 1) uniform texture3D volumes[];
layout(binding = 4, r32ui) uniform uimage2DMS counts;
layout(binding = 5) uniform sampler filters[2];
layout(set = 1, binding = 0) uniform samplerCubeArray skies;
layout(set = 1, binding = 1, input_attachment_index = 0) uniform subpassInput below;

layout(location = 0) in vec4 place;
layout(location = 1) flat in ivec2 index;
layout(location = 2) noperspective centroid in vec2 spots[2];
layout(location = 0) out vec4 color;

void main()
{
    const ivec2 offsets[] = {{0, 1}, {1, 0}, {2, 2}, {-1, 3}};
    color = textureGatherOffsets(shadows, place.xyz, place.w, offsets) + subpassLoad(below);
    color += textureProjGradOffset(sampler3D(volumes[nonuniformEXT(index.x)], filters[1]), place, dFdx(place.xyz), fwidth(place.xyz), ivec3(1));
    color += texture(skies, place, 0.5) + textureQueryLod(skies, place.xyz).xyxy + textureSize(skies, 1).xyzz;
    color.xy += interpolateAtOffset(spots[index.y], place.xy) + interpolateAtSample(place.zw, index.x);
    if (imageAtomicAdd(counts, index, gl_SampleID, 1) > imageLoad(counts, index, imageSamples(counts) - 1).x)
        demote;
    imageStore(counts, index, 0, uvec4(helperInvocationEXT()));
    gl_FragDepth = gl_FrontFacing ? gl_FragCoord.z : gl_PointCoord.x + gl_ClipDistance[1];
    gl_SampleMask[0] = gl_SampleMaskIn[0] + gl_Layer;
}
