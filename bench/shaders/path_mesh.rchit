#version 460
#extension GL_EXT_ray_tracing : require
#extension GL_GOOGLE_include_directive : require
#include "path_mesh.glsl"
#include "path_bounce.glsl"

void main()
{
    vec3 normal;
    vec2 uv;
    interpolate_hit(mesh, triangles, barycentrics, normal, uv);
    bounce(normal, color, gloss);
}
