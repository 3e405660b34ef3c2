#version 450

layout(input_attachment_index = 0, binding = 0) uniform subpassInput first;
layout(input_attachment_index = 1, binding = 1) uniform subpassInput second;
layout(location = 0) out vec4 sum;
layout(location = 1) out vec4 place;

void main()
{
    sum = subpassLoad(first) + 2 * subpassLoad(second);
    place = vec4(floor(gl_FragCoord.xy), 0, 1);
}
