#version 450
#extension GL_GOOGLE_include_directive : require
#include "courtyard/tone_map.glsl"
#include "features.glsl"

const uint BLUR = 0, SHARPEN = 1, GRADE = 2, VIGNETTE = 3, ROUND_CORNERS = 4;

layout(binding = 0) uniform sampler2D source;

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

void main()
{
    vec2 texel = 1.0 / textureSize(source, 0);
    color = texture(source, uv);
    if (has(BLUR)) {
        color *= 0.2;
        for (int tap = 1; tap <= 4; tap++) {
            vec2 offset = vec2(tap, 0) * texel;
            color += 0.04 * (5 - tap) * (texture(source, uv + offset) + texture(source, uv - offset));
        }
    }
    if (has(SHARPEN))
        color += 2 * color - textureOffset(source, uv, ivec2(0, 1)) - textureOffset(source, uv, ivec2(0, -1));
    if (has(GRADE))
        color.rgb = pow(tone_map(max(color.rgb, 0.001)), vec3(0.9, 1, 1.2));
    if (has(VIGNETTE))
        color.rgb *= 1 - smoothstep(0.3, 0.75, distance(uv, vec2(0.5)));
    if (has(ROUND_CORNERS)) {
        float outside = length(max(abs(uv - 0.5) - 0.3, 0)) - 0.15;
        color.a *= clamp(0.5 - outside / max(fwidth(outside), 1e-4), 0, 1);
    }
}
