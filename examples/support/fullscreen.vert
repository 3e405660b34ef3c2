#version 450
// One triangle that covers the viewport, on the far plane. uv runs from 0 to 1 across it.

layout(location = 0) out vec2 uv;

void main()
{
    uv = 2 * vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1);
    gl_Position = vec4(2 * uv - 1, 1, 1);
}
