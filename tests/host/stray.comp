#version 450
#extension GL_EXT_buffer_reference : require

layout(local_size_x = 8) in;
layout(buffer_reference) buffer Words { uint words[]; };
layout(binding = 0) buffer Target { Words target; };

void main()
{
    target.words[gl_LocalInvocationIndex] = 1;
}
