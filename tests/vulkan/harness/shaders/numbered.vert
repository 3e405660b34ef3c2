#version 450

layout(location = 0) out uint number;

void main()
{
    number = gl_VertexIndex;
}
