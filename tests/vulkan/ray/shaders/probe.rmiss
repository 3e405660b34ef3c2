#version 460
#extension GL_EXT_ray_tracing : require
#extension GL_GOOGLE_include_directive : require
#include "probe.glsl"

layout(location = 0) rayPayloadInEXT Sighting sighting;
layout(shaderRecordEXT) buffer Record { uint record; };

void main()
{
    sighting.outcome = MISSED;
    sighting.record = record;
}
