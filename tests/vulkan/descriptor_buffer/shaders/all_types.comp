#version 460
#extension GL_EXT_ray_query : require

layout(local_size_x = 1) in;
layout(binding = 0) buffer Results { uint results[]; };
layout(binding = 1) uniform Uniforms { uint word; } uniforms[2];
layout(binding = 2) uniform Block { uint words; } block;
layout(binding = 3) uniform usamplerBuffer uniform_texels;
layout(binding = 4, r32ui) uniform uimageBuffer storage_texels;
layout(binding = 5, rgba8) readonly uniform image2D stored;
layout(binding = 6) uniform sampler2D combined;
layout(binding = 7) uniform texture2D picture;
layout(binding = 8) uniform sampler white_border;
layout(binding = 9) uniform accelerationStructureEXT scene;

void main()
{
    results[0] = uniforms[1].word;
    results[1] = block.words;
    results[2] = texelFetch(uniform_texels, 1).x;
    results[3] = imageLoad(storage_texels, 2).x;
    results[4] = packUnorm4x8(vec4(imageLoad(stored, ivec2(0)).rgb, 0));
    results[5] = packUnorm4x8(vec4(textureLod(combined, vec2(0.5), 0).rgb, 0));
    results[6] = packUnorm4x8(vec4(textureLod(sampler2D(picture, white_border), vec2(2), 0).rgb, 0));

    rayQueryEXT query;
    rayQueryInitializeEXT(query, scene, 0, 0xff, vec3(0), 0, vec3(0, 0, 1), 10);
    results[7] = rayQueryProceedEXT(query) ? rayQueryGetIntersectionInstanceCustomIndexEXT(query, false) : 0;
}
