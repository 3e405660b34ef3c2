#version 450
// Each sequence covers one pixel, and the sequences go round the frame row by row.

layout(push_constant) uniform Constants { uint sequence; };
layout(location = 0) out vec4 value;

const uint SIZE = 32;

void main()
{
    vec2 pixel = vec2(sequence % SIZE, sequence / SIZE % SIZE) + 1.5 * vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1);
    gl_Position = vec4(pixel * 2 / SIZE - 1, 0, 1);
    value = vec4(1);
}
