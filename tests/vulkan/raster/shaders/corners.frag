#version 450
#extension GL_EXT_fragment_shader_barycentric : require

layout(location = 0) pervertexEXT in vec4 values[];
layout(location = 0) out vec4 perspective;
layout(location = 1) out vec4 linear;

void main()
{
    perspective = vec4(gl_BaryCoordEXT, values[0].x + 10 * values[1].y + 100 * values[2].z);
    linear = vec4(gl_BaryCoordNoPerspEXT, values[int(gl_FragCoord.x) % 3].w);
}
