#version 450
#extension GL_EXT_buffer_reference : require
#extension GL_GOOGLE_cpp_style_line_directive : require

layout(local_size_x = 32) in;
layout(buffer_reference) buffer Words { uint words[]; };
layout(binding = 0) buffer Inputs { Words target; };

void main()
{
#line 77 "wheel.comp"
    target.words[gl_LocalInvocationIndex] = 5;
}
