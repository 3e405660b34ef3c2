#version 450

layout(binding = 0) uniform sampler2D image;
layout(location = 0) out vec4 color;

// Each column of quads is minified twice as much as the one before, from a level of detail of -2 on.
void main()
{
    float texels_per_pixel = exp2(floor(gl_FragCoord.x / 2) - 2);
    color = vec4(textureQueryLod(image, gl_FragCoord.xy * texels_per_pixel / textureSize(image, 0)), 0, 1);
}
