#version 460
#extension GL_EXT_ray_tracing : require
#extension GL_GOOGLE_include_directive : require
#include "probe.glsl"

layout(location = 0) rayPayloadInEXT Sighting sighting;
layout(shaderRecordEXT) buffer Record { uint record; };
hitAttributeEXT vec2 attributes;

void main()
{
    bool is_box = gl_HitKindEXT == 0;
    sighting.outcome = is_box ? ON_BOX : ON_TRIANGLE;
    sighting.instance = gl_InstanceID;
    sighting.custom_index = gl_InstanceCustomIndexEXT;
    sighting.geometry = gl_GeometryIndexEXT;
    sighting.primitive = gl_PrimitiveID;
    sighting.is_front = uint(gl_HitKindEXT == gl_HitKindFrontFacingTriangleEXT);
    sighting.t = gl_HitTEXT;
    sighting.record = record;
    sighting.report = is_box ? uint(attributes.x) : 0;
}
