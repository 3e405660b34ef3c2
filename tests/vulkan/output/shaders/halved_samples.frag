#version 450

layout(binding = 0, input_attachment_index = 0) uniform subpassInputMS before;
layout(location = 0) flat in vec4 value;
layout(location = 0) out vec4 color;

void main()
{
    color = subpassLoad(before, gl_SampleID) / 2 + value + gl_SampleID;
}
