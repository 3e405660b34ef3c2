#version 450
// A triangle of a few pixels, wherever the push constant puts it.

layout(push_constant) uniform Place { vec2 corner; };

layout(location = 0) out vec2 uv;

void main()
{
    uv = corner;
    gl_Position = vec4(2 * corner - 1 + 0.02 * vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1), 0, 1);
}
