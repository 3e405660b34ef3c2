#version 450
#extension GL_GOOGLE_include_directive : require
#extension GL_EXT_buffer_reference : require
#include "words.glsl"

layout(local_size_x = 16) in;
layout(buffer_reference, buffer_reference_align = 4) buffer Words { uint words[]; };
layout(push_constant) uniform Far { Words far; };

// Moves the words from one index on to the outputs, and leaves their complements.
void main()
{
    uint index = inputs[0] + gl_LocalInvocationIndex;
    outputs[gl_LocalInvocationIndex] = far.words[index];
    far.words[index] = ~far.words[index];
}
