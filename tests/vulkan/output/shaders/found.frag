#version 450

layout(binding = 0, input_attachment_index = 1) uniform subpassInput depth;
layout(binding = 1, input_attachment_index = 2) uniform usubpassInput stencil;
layout(location = 0) flat in vec4 value;
layout(location = 0) out vec4 color;

void main()
{
    color = vec4(subpassLoad(depth).r, subpassLoad(stencil).r, 0, value.g);
}
