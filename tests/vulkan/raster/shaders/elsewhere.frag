#version 450

layout(constant_id = 0) const int SAMPLE = 0;
layout(location = 0) in vec4 value;
layout(location = 0) out vec4 color;

void main()
{
    color = vec4(interpolateAtSample(value, SAMPLE).xy, interpolateAtOffset(value, vec2(-0.25, 0.375)).xy);
}
