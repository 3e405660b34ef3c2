#version 460
#extension GL_EXT_ray_tracing : require
#extension GL_GOOGLE_include_directive : require
#include "path_sphere.glsl"
#include "path_bounce.glsl"

void main()
{
    vec3 tint = 0.7 + 0.3 * point_of_bits(scramble(gl_PrimitiveID));
    bounce(normalize(mat3(gl_ObjectToWorldEXT) * object_normal), color * tint, gloss);
}
