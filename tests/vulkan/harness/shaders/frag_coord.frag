#version 450

layout(location = 0) out vec4 color;

void main()
{
    color = gl_FragCoord / vec4(256, 256, 1, 1);
}
