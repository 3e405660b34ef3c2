#version 450

layout(isolines) in;
layout(location = 0) in uint sums[];
layout(location = 1) patch in uvec2 total;
layout(location = 0, xfb_buffer = 0, xfb_offset = 0, xfb_stride = 8) out uvec2 captured;

// Both ends capture the same, by different ways.
void main()
{
    captured = gl_TessCoord.x < gl_TessLevelOuter[1] ? total : uvec2(sums[0] + sums[gl_PatchVerticesIn - 1], total.y);
}
