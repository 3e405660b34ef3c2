#version 450
// The steps of local_reads.c, by VARIANT.

layout(constant_id = 0) const uint VARIANT = 0;
layout(input_attachment_index = 0, binding = 0) uniform subpassInput own;
layout(binding = 1) uniform sampler2D whole;
layout(location = 0) out vec4 color;

void main()
{
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    if (VARIANT == 0)
        color = vec4(pixel, 1, 0);
    else if (VARIANT == 1)
        color = 2 * subpassLoad(own) + 1;
    else
        color = texelFetch(whole, textureSize(whole, 0) - 1 - pixel, 0);
}
