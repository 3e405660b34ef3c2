#version 450

layout(location = 0, xfb_buffer = 0, xfb_offset = 0, xfb_stride = 8) out uvec2 numbers;

void main()
{
    gl_Position = vec4(2, 2, 0, 1);
    numbers = uvec2(gl_VertexIndex, gl_InstanceIndex);
}
