#version 460
#extension GL_EXT_ray_tracing : require
#extension GL_GOOGLE_include_directive : require
#include "path.glsl"

layout(location = 0) rayPayloadInEXT Path path;

void main()
{
    path.light += path.throughput * mix(vec3(0.55, 0.62, 0.7), vec3(0.2, 0.35, 0.7), max(path.direction.y, 0));
    path.has_ended = true;
}
