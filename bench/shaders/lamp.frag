#version 450
#extension GL_GOOGLE_include_directive : require
#include "g_buffer.glsl"

layout(location = 0) flat in vec4 centre_and_reach;
layout(location = 1) flat in vec3 lamp_color;
layout(location = 0) out vec4 light;

void main()
{
    vec3 centre = centre_and_reach.xyz, position = stored_position(stored_depth());
    float to_lamp = distance(centre, position);
    light = vec4(0);
    if (to_lamp < centre_and_reach.w) {
        float falloff = (1 - smoothstep(0.4, 1, to_lamp / centre_and_reach.w)) * 2 / (to_lamp * to_lamp + 0.1);
        vec3 to_eye = normalize(view.eye - position);
        light.rgb = lamp_color * falloff * reflectance(stored_surface(position), to_eye, (centre - position) / to_lamp);
    }
    // The bulb itself, where nothing hides it.
    float off_ray = length(cross(centre - view.eye, normalize(pixel_ray())));
    if (distance(centre, view.eye) < distance(position, view.eye))
        light.rgb += 25 * lamp_color * (1 - smoothstep(0.02, 0.05, off_ray));
}
