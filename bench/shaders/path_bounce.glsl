// The part of a closest-hit shader that does not depend on the shape.
#include "path.glsl"

const vec3 TO_SUN = normalize(vec3(-0.6, 0.7, 0.45)), SUN = vec3(1.1, 0.95, 0.7);
const float LIFT = 0.003;

layout(location = 0) rayPayloadInEXT Path path;
layout(location = 1) rayPayloadEXT bool sees_sun;

// `gloss` is the chance of a mirror reflection. Otherwise the surface is diffuse, and a ray looks for the sun.
void bounce(vec3 normal, vec3 color, float gloss)
{
    if (dot(normal, gl_WorldRayDirectionEXT) > 0)
        normal = -normal;
    path.origin = gl_WorldRayOriginEXT + gl_WorldRayDirectionEXT * gl_HitTEXT + normal * LIFT;
    path.throughput *= color;
    if (float(random_bits(path.seed) >> 24) < gloss * 256) {
        path.direction = reflect(gl_WorldRayDirectionEXT, normal);
        return;
    }
    path.direction = scatter(normal, path.seed);
    float sunlight = dot(normal, TO_SUN);
    if (sunlight <= 0)
        return;
    sees_sun = false;
    const uint flags = gl_RayFlagsTerminateOnFirstHitEXT | gl_RayFlagsSkipClosestHitShaderEXT;
    traceRayEXT(world, flags, 0xFF, 0, 0, MISS_SUN, path.origin, 0, TO_SUN, FAR, 1);
    if (sees_sun)
        path.light += path.throughput * SUN * sunlight;
}
