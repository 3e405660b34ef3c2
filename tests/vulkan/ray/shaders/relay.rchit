#version 460
#extension GL_GOOGLE_include_directive : require
#include "relay.glsl"

layout(location = 0) rayPayloadInEXT Payload payload;
hitAttributeEXT vec2 attributes;

// Traces its own ray again until the depth is used up.
void main()
{
    uint depth = payload.depth--;
    if (depth > 1)
        traceRayEXT(scene, 0, 255, 0, 1, 0, gl_WorldRayOriginEXT, 0, gl_WorldRayDirectionEXT, 100, 0);
    if (depth > 1 && VARIANT == FORKING) {
        payload.depth = depth - 1;
        traceRayEXT(scene, 0, 255, 0, 1, 0, gl_WorldRayOriginEXT, 0, gl_WorldRayDirectionEXT, 100, 0);
    }
    payload.sum = payload.sum * 3 + depth * record_data() + uint(round(2 * gl_HitTEXT)) + uint(round(4 * attributes.x));
}
