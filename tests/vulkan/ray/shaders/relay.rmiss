#version 460
#extension GL_GOOGLE_include_directive : require
#include "relay.glsl"

layout(location = 0) rayPayloadInEXT Payload payload;

void main()
{
    payload.sum += record_data();
}
