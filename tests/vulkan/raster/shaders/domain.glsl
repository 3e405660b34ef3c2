layout(location = 0, xfb_buffer = 0, xfb_offset = 0, xfb_stride = 8) out vec2 captured;

void main()
{
    captured = gl_TessCoord.xy;
}
