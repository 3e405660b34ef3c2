#version 450
// A dark panel with rounded corners.

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

void main()
{
    float inside = 1 - smoothstep(0.07, 0.08, length(max(abs(uv - 0.5) - 0.4, 0)));
    color = vec4(inside * mix(vec3(0.02, 0.03, 0.08), vec3(0.09, 0.06, 0.1), uv.y), 1);
}
