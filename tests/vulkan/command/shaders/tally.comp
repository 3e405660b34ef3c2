#version 450
#extension GL_GOOGLE_include_directive : require
#include "words.glsl"

layout(local_size_x = 1) in;

// Counts how often each workgroup has run.
void main()
{
    outputs[gl_WorkGroupID.x]++;
}
