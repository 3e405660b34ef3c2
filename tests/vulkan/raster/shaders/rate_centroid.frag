#version 450

layout(location = 0) in vec4 value;
layout(location = 0) out vec4 color;

// Drops the sample with coverage index 0.
void main()
{
    color = vec4(value.xy, interpolateAtCentroid(value).xy);
    gl_SampleMask[0] = ~1;
}
