#version 460
#extension GL_EXT_ray_tracing : require
#extension GL_GOOGLE_include_directive : require
// Describes the surface that a ray hit, from the hit record of its instance.
#include "support/ray_mesh.glsl"
#include "hit.glsl"

layout(location = 0) rayPayloadInEXT Hit hit;
hitAttributeEXT vec2 barycentrics;

layout(shaderRecordEXT) buffer Record {
    vec3 color;
    float mirrored;
    Vertices mesh;
    Indices triangles;
};

void main()
{
    vec3 normal;
    vec2 uv;
    interpolate_hit(mesh, triangles, barycentrics, normal, uv);
    ivec2 square = ivec2(uv * 10);
    bool is_dark = gl_InstanceCustomIndexEXT == 1 && (square.x + square.y) % 2 == 1;
    hit = Hit(gl_HitTEXT, normal, is_dark ? color / 5 : color, mirrored);
}
