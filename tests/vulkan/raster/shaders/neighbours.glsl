// Captures the number of each vertex of the primitive, with that of the primitive.
layout(points, max_vertices = 6) out;
layout(location = 0) in uint numbers[];
layout(location = 0, xfb_buffer = 0, xfb_offset = 0, xfb_stride = 8) out uvec2 captured;

void main()
{
    for (int i = 0; i < numbers.length(); i++) {
        captured = uvec2(numbers[i], gl_PrimitiveIDIn);
        gl_PointSize = 1;
        EmitVertex();
    }
}
