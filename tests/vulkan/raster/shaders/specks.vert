#version 450
// Each triangle covers one pixel, and the triangles go round the target row by row.

layout(constant_id = 0) const int SIZE = 1;

void main()
{
    int triangle = gl_VertexIndex / 3, corner = gl_VertexIndex % 3;
    vec2 pixel = vec2(triangle % SIZE, triangle / SIZE % SIZE) + 1.5 * vec2(corner & 1, corner >> 1);
    gl_Position = vec4(pixel * 2 / SIZE - 1, 0, 1);
}
