#version 450

layout(binding = 0) buffer Runs { uint runs[]; };

void main()
{
    gl_Position = vec4(gl_VertexIndex);
    atomicAdd(runs[0], 1);
}
