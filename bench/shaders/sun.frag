#version 450
#extension GL_GOOGLE_include_directive : require
#include "g_buffer.glsl"

layout(location = 0) out vec4 light;

const vec3 DUSK = vec3(0.13, 0.11, 0.18);

void main()
{
    float depth = stored_depth();
    if (depth < 1)
        light = vec4(DUSK * daylight(stored_surface(stored_position(depth))), 1);
    else
        light = vec4(DUSK * sky_light(normalize(pixel_ray())), 1);
}
