#version 460
#extension GL_EXT_mesh_shader : require

layout(location = 0) in float sum;
layout(location = 1) perprimitiveEXT in vec2 source;
layout(location = 0) out vec4 color;

void main()
{
    color = vec4(source, gl_PrimitiveID, sum);
}
