#version 450
layout(binding = 0) buffer Outputs { uint outputs[]; };
layout(binding = 1) uniform Block { uint word; };
layout(binding = 2) uniform usamplerBuffer texels;
layout(local_size_x = 1) in;

void main()
{
    outputs[0] = word;
    outputs[1] = texelFetch(texels, 1).x;
}
