#version 450
#extension GL_ARB_sparse_texture2 : require
// For each texel of a level: the texel, and a bit for each of three lookups that met only resident texels.
layout(local_size_x = 16) in;
layout(binding = 0) uniform sampler2DArray image;
layout(binding = 1) buffer Results { uvec2 results[]; };
layout(push_constant) uniform Constants { int level; };

void main()
{
    ivec3 size = textureSize(image, level), at = ivec3(gl_GlobalInvocationID);
    if (at.x >= size.x)
        return;
    vec3 centre = vec3((at.xy + 0.5) / size.xy, at.z), corner = vec3((at.xy + 1.0) / size.xy, at.z);
    vec4 texel, other;
    bool fetched = sparseTexelsResidentARB(sparseTexelFetchARB(image, at, level, texel));
    bool filtered = sparseTexelsResidentARB(sparseTextureLodARB(image, corner, level, other));
    bool centred = sparseTexelsResidentARB(sparseTextureLodARB(image, centre, level, other));
    uint bits = uint(fetched) | uint(filtered) << 1 | uint(centred && other == texel) << 2;
    results[(at.z * size.y + at.y) * size.x + at.x] = uvec2(packUnorm4x8(texel), bits);
}
