#version 450
#extension GL_GOOGLE_include_directive : require
#include "terrain.glsl"

layout(quads, fractional_even_spacing, cw) in;
layout(location = 0) in vec2 places[];
layout(location = 0) out vec3 position;
layout(location = 1) out vec3 normal;

void main()
{
    const float STEP = 1.0 / 1024;
    vec2 place = mix(places[0], places[3], gl_TessCoord.xy);
    position = ground_at(place);
    vec3 along_x = ground_at(place + vec2(STEP, 0)) - position, along_z = ground_at(place + vec2(0, STEP)) - position;
    normal = cross(along_z / STEP, along_x / STEP);
    gl_Position = world_to_clip * vec4(position, 1);
}
