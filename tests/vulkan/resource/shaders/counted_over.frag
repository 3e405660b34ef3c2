#version 450

layout(input_attachment_index = 0, binding = 0) uniform subpassInput own;
layout(location = 0) out float count;
layout(location = 1) out float seen;

void main()
{
    seen = subpassLoad(own).x;
    count = seen + 1;
}
