#version 450
#extension GL_GOOGLE_include_directive : require
#include "words.glsl"
#include "control_flow.h"

layout(local_size_x = 50) in;

void main()
{
    outputs[gl_GlobalInvocationID.x] = control_flow(VARIANT, inputs[gl_GlobalInvocationID.x]);
}
