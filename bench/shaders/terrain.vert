#version 450
#extension GL_GOOGLE_include_directive : require
#include "terrain.glsl"

layout(constant_id = 0) const int COLUMNS = 1;
layout(location = 0) out vec3 corner;

// Near rows come first. The map is twice as wide as it is deep, to fill the view.
void main()
{
    int cell = gl_VertexIndex / 4;
    vec2 place = vec2(cell % COLUMNS + (gl_VertexIndex & 1), cell / COLUMNS + (gl_VertexIndex >> 1 & 1)) / COLUMNS;
    corner = ground_at(vec2(2 * place.x - 0.5, 1 - place.y));
}
