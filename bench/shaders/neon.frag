#version 450
// A dull surface with glowing rings.

layout(location = 0) in vec4 tint_and_light;
layout(location = 1) in float along;
layout(location = 0) out vec4 light;

void main()
{
    float ring = 1 - smoothstep(0.04, 0.1, abs(fract(along) - 0.5));
    light = vec4((tint_and_light.rgb + 0.1) * (0.4 * tint_and_light.a * tint_and_light.a + 4 * ring), 1);
}
