#version 450
// A disc with a soft edge.

layout(location = 0) in vec4 ink;
layout(location = 0) out vec4 color;

void main()
{
    color = vec4(ink.rgb, ink.a * (1 - smoothstep(0.3, 0.55, distance(gl_PointCoord, vec2(0.5)))));
}
