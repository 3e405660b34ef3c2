#version 450

layout(points) in;
layout(points, max_vertices = 3) out;
layout(location = 0) in uint numbers[];
layout(location = 0, stream = 0, xfb_buffer = 0, xfb_offset = 0, xfb_stride = 4) out uint first;
layout(location = 1, stream = 1, xfb_buffer = 1, xfb_offset = 0, xfb_stride = 4) out uint second;
layout(stream = 1, xfb_buffer = 1) out gl_PerVertex {
    vec4 gl_Position;
    float gl_PointSize;
};

void main()
{
    first = numbers[0];
    EmitStreamVertex(0);
    for (uint row = 0; row < numbers[0] % 3; row++) {
        second = 10 * numbers[0] + row;
        gl_Position = vec4((vec2(numbers[0], row) + 0.5) / 16 - 1, 0, 1);
        gl_PointSize = 1;
        EmitStreamVertex(1);
        EndStreamPrimitive(1);
    }
}
