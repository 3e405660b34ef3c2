#version 460

layout(location = 0, xfb_buffer = 0, xfb_offset = 0, xfb_stride = 20) out int captured[5];

void main()
{
    captured = int[](gl_VertexIndex, gl_InstanceIndex, gl_BaseVertex, gl_BaseInstance, gl_DrawID);
    gl_PointSize = 1;
}
