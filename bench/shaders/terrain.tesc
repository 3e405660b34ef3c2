#version 450
#extension GL_GOOGLE_include_directive : require
#include "terrain.glsl"

layout(vertices = 4) out;
layout(location = 0) in vec3 corners[];
layout(location = 0) out vec2 places[];

// The same for both patches at an edge, so that they leave no crack. Segments are some 6 pixels long.
float edge_level(int from, int to)
{
    vec3 middle = (corners[from] + corners[to]) / 2;
    return clamp(200 * distance(corners[from], corners[to]) / distance(eye.xyz, middle), 1, 64);
}

bool is_out_of_view()
{
    vec4 centre = world_to_clip * vec4((corners[0] + corners[3]) / 2, 1);
    return any(greaterThan(abs(centre.xy), vec2(centre.w + 0.12)));
}

void main()
{
    places[gl_InvocationID] = corners[gl_InvocationID].xz;
    if (gl_InvocationID != 0)
        return;
    vec4 outer = vec4(edge_level(0, 2), edge_level(0, 1), edge_level(1, 3), edge_level(2, 3));
    if (is_out_of_view())
        outer = vec4(0);
    gl_TessLevelOuter = float[](outer.x, outer.y, outer.z, outer.w);
    gl_TessLevelInner = float[](max(outer.y, outer.w), max(outer.x, outer.z));
}
