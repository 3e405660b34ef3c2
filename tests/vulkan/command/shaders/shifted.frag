#version 450
// Moves a square image diagonally, around its edges, and adds a number to it.

layout(binding = 0) uniform usampler2D image;
layout(push_constant) uniform Step { uint shift, addend; };
layout(location = 0) out uint word;

void main()
{
    word = texelFetch(image, (ivec2(gl_FragCoord.xy) + int(shift)) % textureSize(image, 0), 0).r + addend;
}
