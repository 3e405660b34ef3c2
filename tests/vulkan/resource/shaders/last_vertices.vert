#version 450

layout(location = 0) in uvec4 fetched;
layout(binding = 0) writeonly buffer Outputs { uvec4 outputs[]; };
layout(push_constant) uniform Constants { uint first; };

void main()
{
    outputs[gl_VertexIndex + gl_InstanceIndex - first] = fetched;
    gl_Position = vec4(0, 0, 0, 1);
    gl_PointSize = 1;
}
