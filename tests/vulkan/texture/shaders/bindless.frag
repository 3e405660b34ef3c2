#version 450
#extension GL_EXT_nonuniform_qualifier : require

layout(binding = 0) uniform sampler2D images[4];
layout(push_constant) uniform Lookup {
    vec2 origin, across, down;
    float lod;
    uint first, step; // the image changes by `step` from quad to quad
};
layout(location = 0) out vec4 color;

void main()
{
    vec2 uv = origin + gl_FragCoord.x * across + gl_FragCoord.y * down;
    uvec2 quad = uvec2(gl_FragCoord.xy) / 2;
    color = texture(images[nonuniformEXT((first + step * (quad.x + quad.y)) % 4)], uv, lod);
}
