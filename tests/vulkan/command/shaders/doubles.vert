#version 450

layout(location = 0) in dvec4 fetched;
layout(location = 0, xfb_buffer = 0, xfb_offset = 0, xfb_stride = 32) out dvec4 captured;

void main()
{
    captured = fetched.wzyx;
    gl_PointSize = 1;
}
