#version 450
#extension GL_GOOGLE_include_directive : require
#include "courtyard/view.glsl"
// The lamps stand on a spiral, a golden angle apart.

layout(location = 0) in vec3 position;
layout(location = 0) flat out vec4 centre_and_reach;
layout(location = 1) flat out vec3 lamp_color;

void main()
{
    float angle = 2.39996 * gl_InstanceIndex, radius = 0.9 * sqrt(gl_InstanceIndex + 3.0);
    centre_and_reach = vec4(radius * sin(angle), 0.7 + 0.25 * (gl_InstanceIndex % 3), radius * cos(angle) - 1, 1.5);
    lamp_color = 1.1 + cos(0.9 * gl_InstanceIndex + vec3(0, 2, 4));
    gl_Position = view.world_to_clip * vec4(centre_and_reach.xyz + position * centre_and_reach.w, 1);
}
