#version 450

layout(location = 0) in vec3 position_and_size;
layout(location = 1) in vec4 color;
layout(location = 0) out vec4 ink;

void main()
{
    ink = color;
    gl_PointSize = position_and_size.z;
    gl_Position = vec4(position_and_size.xy, 0, 1);
}
